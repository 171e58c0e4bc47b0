"""What to try next, where a filter has seen damage and left it."""

from collections.abc import Mapping

from desalt.filters.stage import Leftover

from .settings import Settings

_FAIR_SHARE = 0.2  # of the frames

SEEN: dict[Leftover, str] = {
    "specks": "specks that last one frame",
    "scratches": "scratches",
    "fixed": "specks that stay in place",
    "faint": "faint specks",
    "grain": "grain",
}
"""In words, and in the order in which to deal with them."""

KEEN = 2.0
"""The sensitivity for faint damage."""

_OPTIONS: dict[Leftover, str] = {
    "specks": "--filter dust",
    "scratches": "--filter dust with scratches on",
    "fixed": "a map from `desalt defects`",
    "faint": f"--set sensitivity={KEEN:g}",
    "grain": "--degrain",
}


def is_remedied(kind: Leftover, settings: Settings) -> bool:
    params = settings.params
    return {
        "specks": settings.filter == "dust",
        "scratches": settings.filter == "dust" and bool(params.get("scratches")),
        "fixed": settings.defects is not None or bool(settings.noises),  # no map holds added noise
        "faint": settings.repairs and float(params.get("sensitivity", 1)) >= KEEN,
        "grain": settings.repairs and bool(params.get("degrain")),
    }[kind]


def common(seen: Mapping[Leftover, int], frames: int) -> list[Leftover]:
    """What a fair share of the frames have reported."""
    return [kind for kind in SEEN if seen.get(kind, 0) >= max(1, _FAIR_SHARE * frames)]


def leftovers(seen: Mapping[Leftover, int], frames: int, settings: Settings) -> list[Leftover]:
    """What is `common`, unless its remedy is in use already."""
    return [kind for kind in common(seen, frames) if not is_remedied(kind, settings)]


def advice(left: list[Leftover]) -> str:
    """One line for the command line. Empty if nothing was left."""
    return "; ".join(f"for the {SEEN[kind]}, try {_OPTIONS[kind]}" for kind in left)
