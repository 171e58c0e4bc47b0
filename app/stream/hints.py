"""What to try next, where a filter has seen damage and left it."""

from collections.abc import Mapping

from desalt.filters.stage import Leftover

from .settings import Settings

_FAIR_SHARE = 0.2  # of the frames

SEEN: dict[Leftover, str] = {
    "specks": "specks that last one frame",
    "fixed": "specks that stay in place",
    "grain": "grain",
}
"""In words, and in the order in which to deal with them."""

_OPTIONS: dict[Leftover, str] = {
    "specks": "--filter dust",
    "fixed": "a map from `desalt defects`",
    "grain": "--degrain",
}


def leftovers(seen: Mapping[Leftover, int], frames: int, settings: Settings) -> list[Leftover]:
    """What a fair share of the frames have reported, unless its remedy is in use already."""
    in_use = {
        "specks": settings.filter == "dust",
        "fixed": settings.defects is not None or bool(settings.noises),  # no map holds added noise
        "grain": bool(settings.params.get("degrain")),
    }
    enough = max(1, _FAIR_SHARE * frames)
    return [kind for kind in SEEN if seen.get(kind, 0) >= enough and not in_use[kind]]


def advice(left: list[Leftover]) -> str:
    """One line for the command line. Empty if nothing was left."""
    return "; ".join(f"for the {SEEN[kind]}, try {_OPTIONS[kind]}" for kind in left)
