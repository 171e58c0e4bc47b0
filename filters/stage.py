"""The contract between a running filter and whatever feeds it pictures."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol

from .picture import Array, Picture, Plane

Leftover = Literal["specks", "scratches", "fixed", "faint", "grain"]
"""One-frame specks and scratches that `dust` would take; fixed specks that need a map; faint
damage that a higher `sensitivity` would take; grain for `degrain`."""

Cadence = Literal["progressive", "interlaced", "pulldown"]


@dataclass(frozen=True)
class NoiseEstimate:
    """What a blind filter found: a kind in plain words, and the share of samples damaged."""

    kind: str
    density: float
    left: tuple[Leftover, ...] = field(default=(), repr=False, compare=False)
    """What it has lately seen and left, so that the user can be told what to try."""
    grain: tuple[float, float] | None = field(default=None, repr=False, compare=False)
    """The noise's standard deviation in 8-bit levels, before and after `degrain`."""
    cadence: Cadence = field(default="progressive", repr=False, compare=False)
    """As the picture shows it, whatever the file's flags say."""
    notes: tuple[str, ...] = field(default=(), repr=False, compare=False)
    """What the user should be told once, such as a step that was left out."""


@dataclass(frozen=True, eq=False)
class Restored:
    """A filter's output. Its planes are new arrays, of which the filter keeps none.

    `masks` holds a boolean array per plane, true where the filter judged a sample damaged. It and
    `noise` are None for a filter that reports neither.
    """

    picture: Picture
    masks: tuple[Array, ...] | None = None
    noise: NoiseEstimate | None = None


class Stage(Protocol):
    """A filter at work on one run of pictures. Each picture pushed comes out once, in order.

    A stage keeps no reference to its input, and starts afresh when the layout changes.
    """

    @property
    def delay(self) -> int:
        """The most pictures that it holds back in order to look ahead."""

    def push(self, picture: Picture) -> list[Restored]:
        """Take a picture, and return those that are now finished."""

    def flush(self) -> list[Restored]:
        """Finish the pictures held back: the run has ended."""

    def reset(self) -> None:
        """Forget the run, with any picture held back: the next one does not follow from it."""


class PerPlane:
    """The stage for a filter without memory: `rule(plane, peak, **params)` on every plane."""

    delay = 0

    def __init__(self, rule: Callable[..., Plane], **params: Any) -> None:
        self._rule = rule
        self._params = params

    def push(self, picture: Picture) -> list[Restored]:
        planes = (self._rule(plane, picture.peak, **self._params) for plane in picture.planes)
        return [Restored(picture.with_planes(planes))]

    def flush(self) -> list[Restored]:
        return []

    def reset(self) -> None:
        pass
