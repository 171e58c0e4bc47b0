"""Keeps time running forward where a source's own timestamps do not."""

from fractions import Fraction
from time import perf_counter
from typing import Any

import av

from .compat import fraction

# A step larger than these, between two packets of one track, is a join and not a pause.
_MOST_BACK = Fraction(1, 10)
_MOST_FORWARD = 10


def now() -> Fraction:
    """The time for a live frame that brings none of its own."""
    return Fraction(round(perf_counter() * 10**6), 10**6)


class Splicer:
    """Closes the jumps in a broadcast or in joined files. One shift keeps all tracks in sync."""

    def __init__(self) -> None:
        self._shift = Fraction(0)
        self._expected: dict[int, Fraction] = {}

    def mend(self, packet: "av.Packet[Any]") -> None:
        if packet.dts is None or not (tick := fraction(packet.time_base)):
            return
        if packet.stream.type in ("video", "audio"):  # subtitles pause for as long as they like
            time = packet.dts * tick + self._shift
            step = time - self._expected.get(packet.stream.index, time)
            if not -_MOST_BACK <= step <= _MOST_FORWARD:
                self._shift -= step
                time -= step
            self._expected[packet.stream.index] = time + (packet.duration or 0) * tick
        shift = round(self._shift / tick)
        packet.dts += shift
        if packet.pts is not None:
            packet.pts += shift
