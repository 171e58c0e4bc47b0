"""What every live output offers, and the one kind of picture that all of them take."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Protocol

import av
import numpy as np
from desalt.filters.picture import Array, to_picture

from ...frame import Frame, Properties
from ..pixels.convert import is_hdr, to_display, upright
from ..pixels.planes import BT601, BT709, BT2020, pack, reformat

_SLOWEST, FASTEST, _USUAL = Fraction(5), Fraction(60), Fraction(30)
_BLACK = 16, 128, 128


@dataclass(frozen=True)
class Signal:
    """The size and rate that a receiver gets from first to last, as 8-bit YUV 4:2:0."""

    width: int
    height: int
    rate: Fraction

    @classmethod
    def of(cls, frame: Frame, rate: Fraction) -> "Signal":
        width, height = _shape(frame)
        rate = _USUAL if rate < _SLOWEST else min(rate, FASTEST)
        return cls(_even(width), _even(height), rate.limit_denominator(1001))


class Sink(Protocol):
    """A receiver. Every failure is a `DesaltError`, after which it may be opened again."""

    matrix: int
    """The colour matrix that its pictures must have."""

    def open(self, signal: Signal) -> None: ...

    def send(self, picture: av.VideoFrame, number: int, samples: Array) -> None:
        """Send the picture that is `number` frames from the start, with its sound."""

    def close(self) -> None: ...

    def interrupt(self) -> None:
        """From another thread, make an `open` or a `send` that is stuck fail."""


def fitted(frame: Frame, signal: Signal, matrix: int = BT601) -> av.VideoFrame:
    """The frame upright and in ordinary colours, between black bars if it has another shape."""
    width, height = _shape(frame)
    share = min(signal.width / width, signal.height / height)
    size = min(_even(width * share), signal.width), min(_even(height * share), signal.height)
    frame, properties = replace(frame, alpha=None, exact=None), frame.properties
    if frame.picture.colour != "yuv" or is_hdr(properties) or properties.primaries == BT2020:
        turned = Properties(
            BT709, quarter_turns=properties.quarter_turns, mirrored=properties.mirrored
        )
        frame = replace(frame, picture=to_picture(to_display(frame)), properties=turned)
    packed = pack(upright(frame))
    scaled = reformat(packed, "yuv420p", full_range=False, matrix=matrix, size=size, fast=True)
    if size == (signal.width, signal.height):
        return scaled
    framed = av.VideoFrame(signal.width, signal.height, "yuv420p")
    for inner, outer, black in zip(planes_of(scaled), planes_of(framed), _BLACK, strict=True):
        top, left = np.subtract(outer.shape, inner.shape) // 2
        outer[:] = black
        outer[top : top + len(inner), left : left + inner.shape[1]] = inner
    return framed


def planes_of(picture: av.VideoFrame) -> list[Array]:
    """Arrays over the picture's own memory."""
    return [
        np.frombuffer(memoryview(plane), np.uint8).reshape(plane.height, -1)[:, : plane.width]
        for plane in picture.planes
    ]


def _shape(frame: Frame) -> tuple[float, float]:
    """The width and height as seen, in square pixels."""
    shape = float(frame.picture.width * frame.properties.pixel_aspect), float(frame.picture.height)
    return shape[::-1] if frame.properties.quarter_turns % 2 else shape


def _even(side: float) -> int:
    return max(2, 2 * round(side / 2))
