"""Fuzzy switching: a sample moves toward its estimate as far as it looks like an impulse."""

from typing import NamedTuple

from ..declaration import Param
from ..jit import inline
from ..simd import (
    Lanes,
    Position,
    any_lane,
    cast_like,
    clamp,
    distance,
    stack_max,
    take,
    where,
    widen,
)
from .detectors import within
from .windows import NEIGHBOURS

CONTRAST_PARAMS = (
    Param("threshold", 10.0, "The contrast up to which an extreme sample is kept.", 0, 255),
    Param("ramp", 20.0, "The further contrast at which it is wholly replaced.", 1, 255),
)


class Ramp(NamedTuple):
    """A membership that is 0 up to `start`, and 1 from `start + span`. Both are sample values."""

    start: int
    span: int


def ramp_of(threshold: float, ramp: float, peak: int) -> Ramp:
    """The `Ramp` for two figures in 8-bit levels."""
    return Ramp(within(threshold, peak), max(within(ramp, peak), 1))


@inline
def contrast(position: Position) -> Lanes:
    """Each sample's greatest difference from a neighbour, widened."""
    return widen(stack_max(distance(take(position, NEIGHBOURS), position[0, 0])))


@inline
def blend(x: Lanes, estimate: Lanes, evidence: Lanes, ramp: Ramp) -> Lanes:
    """(1 - F) x + F `estimate`, where F is the membership of the widened `evidence`.

    The ramp's span must not exceed the greatest sample, or the products overflow.
    """
    start, span = ramp
    weight = clamp(evidence, start, start + span) - start
    value = where(weight == span, estimate, x)
    if any_lane((value != estimate) & (weight != 0)):  # rare, and a division is dear
        value = cast_like((x * (span - weight) + estimate * weight + span // 2) // span, x)
    return value
