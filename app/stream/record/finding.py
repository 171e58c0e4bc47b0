"""What was found in a frame and done to it."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from desalt.filters.stage import Leftover

from ...frame import Frame
from ..processor import Result


class Finding(NamedTuple):
    number: int
    """`Frame.index`."""
    time: Fraction
    duration: Fraction
    file: str
    """The name of the image or the stack that it came from, if it did."""
    share: float
    kind: str = ""
    density: float | None = None
    left: tuple[Leftover, ...] = ()
    grain: tuple[float, float] | None = None
    notes: tuple[str, ...] = ()
    psnrs: tuple[float, float] | None = None
    """Of the noisy frame and of the restored one."""
    filter_seconds: float = 0

    @classmethod
    def of(cls, result: Result) -> "Finding":
        frame, noisy, restored = result.restored, result.psnr_noisy, result.psnr_restored
        finding = cls(
            frame.index,
            frame.time,
            frame.duration,
            frame.origin.path.name if frame.origin else "",
            result.repaired_share,
            psnrs=None if noisy is None or restored is None else (noisy, restored),
            filter_seconds=result.filter_seconds,
        )
        if (noise := result.noise) is None:
            return finding
        return finding._replace(
            kind=noise.kind,
            density=noise.density,
            left=noise.left,
            grain=noise.grain,
            notes=noise.notes,
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Cleaned(Frame):
    """A restored frame on its way to the output, with how it came about."""

    result: Result
    finding: Finding
    early: bool
    """The filter had to give it out before the frames after it had come."""

    @classmethod
    def of(cls, result: Result, early: bool) -> "Cleaned":
        return cls(**vars(result.restored), result=result, finding=Finding.of(result), early=early)
