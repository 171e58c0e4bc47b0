"""Findings and estimates in plain words."""

from desalt.filters.stage import Cadence

from ..frame import FieldOrder
from .estimate import Estimate
from .findings import Damage, DamageReport

TITLES: dict[Damage, str] = {
    "impulses": "Specks and dropouts",
    "specks": "Film dirt",
    "scratches": "Scratches",
    "grain": "Noise and grain",
    "faint": "Faint specks",
    "fixed": "Hot and dead pixels",
}

_MOST_TIMES = 4


def clock(seconds: float, decimals: int = 0) -> str:
    ticks = int(round(max(seconds, 0), 6) * 10**decimals)
    whole, part = divmod(ticks, 10**decimals)
    hours, minutes = whole // 3600, whole // 60 % 60
    text = f"{hours}:{minutes:02}:{whole % 60:02}" if hours else f"{minutes}:{whole % 60:02}"
    return f"{text}.{part:0{decimals}}" if decimals else text


def megabytes(count: int) -> str:
    return f"{count / 1e6:.1f} MB" if count < 1e9 else f"{count / 1e9:.2f} GB"


def percent(share: float) -> str:
    if 0 < share < 0.0001:
        return "<0.01%"
    return f"{100 * share:.{2 if 0 < share < 0.01 else 1}f}%"


def scanning(fields: FieldOrder, cadence: Cadence) -> str:
    """From the file's flags, and from what the picture shows."""
    if cadence == "pulldown":
        return "pulled down"
    if fields != "progressive":
        return f"interlaced, {fields.replace('-', ' field ')}"
    return "interlaced, though not flagged so" if cadence == "interlaced" else "progressive"


def extent(findings: DamageReport, kind: Damage, timed: bool = True) -> str:
    """How much of a kind of damage there is, and if the clip is `timed`, where."""
    if (spread := findings.damage.get(kind)) is None:
        return "none found"
    parts = [f"in {spread.share:.0%} of the frames sampled"] if findings.frames > 1 else []
    if kind == "impulses":
        parts.insert(0, f"{findings.impulses} on {percent(findings.repaired_share)} of the pixels")
    elif kind == "grain" and findings.grain:
        parts.insert(0, f"{findings.grain:.1f} levels of 255")
    if timed and findings.frames > 1:
        times = list(dict.fromkeys(map(clock, spread.seconds)))
        listed = ", ".join(times[:_MOST_TIMES]) + " and later" * (len(times) > _MOST_TIMES)
        parts.append("throughout" if spread.throughout else f"near {listed}")
    return ", ".join(parts) or "found"


def cost(estimate: Estimate) -> str:
    """To two figures, which is more than an estimate is good for."""
    seconds, size = estimate.seconds, float(f"{estimate.bytes:.2g}")
    per, unit = (1, "s") if seconds < 90 else (60, "min") if seconds < 5400 else (3600, "h")
    time = max(float(f"{seconds / per:.2g}"), 1)
    scale, prefix = (1e3, "kB") if size < 1e6 else (1e6, "MB") if size < 1e9 else (1e9, "GB")
    return f"about {round(time, int(per > 60)):g} {unit} and {size / scale:g} {prefix}"
