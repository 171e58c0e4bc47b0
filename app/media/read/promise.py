"""The one rule that compares what a source promised with what arrived."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Self

_SLACK = Fraction(1, 2)  # seconds by which a sound file may fall short of its stated length


class Missing(str):
    """A note that frames are missing, with how many. 0 is for a number that cannot be known."""

    cause: str
    frames: int

    def __new__(cls, cause: str, frames: int = 0) -> Self:
        note = super().__new__(cls, f"{cause} ({_frames(frames)} missing)" if frames else cause)
        note.cause, note.frames = cause, frames
        return note

    def __getnewargs__(self) -> tuple[str, int]:  # type: ignore[override]
        return self.cause, self.frames


@dataclass(frozen=True)
class Amount:
    """How much there is of a source, in whichever measures are known."""

    frames: int | None = None
    end: Fraction | None = None
    """In seconds."""
    size: int | None = None
    """In bytes."""
    whole: bool = True
    """False if it breaks off where its format cannot end."""


def shortfall(label: str, promised: Amount, arrived: Amount, rate: Fraction) -> str | None:
    """What to tell of a source that has been read to its end, if anything."""
    if promised.size is not None and arrived.size is not None and arrived.size > promised.size:
        return Missing(f"{label} is still growing, so its end is missing: wait until it is whole")
    if promised.frames is not None and arrived.frames is not None:
        if arrived.frames > promised.frames:
            counts = f"{_frames(promised.frames)}, but it holds {arrived.frames}"
            return f"the header of {label} counts {counts}: all are read"
        if count := promised.frames - arrived.frames:
            held = f"it holds {arrived.frames} of {_frames(promised.frames)}"
            return Missing(f"{label} is cut short: {held}", count)
    if promised.end is not None and arrived.end is not None:
        short = promised.end - arrived.end
        if short > (_SLACK if arrived.whole else 1 / rate):
            ends = f"it ends at {float(arrived.end):.2f} s of {float(promised.end):.2f} s"
            return Missing(f"{label} is cut short: {ends}", round(short * rate))
    if not arrived.whole:
        where = "" if arrived.end is None else f" at {float(arrived.end):.2f} s"
        return Missing(f"{label} is cut short{where}: its last frames are missing")
    return None


def _frames(count: int) -> str:
    return f"{count} frame{'s' * (count != 1)}"
