"""Keeps time running forward where a source's own timestamps do not."""

from fractions import Fraction
from time import perf_counter
from typing import Any

import av

from ..compat import fraction

# Seconds. A larger step between two packets of one track is a join.
_AUDIO_JITTER = Fraction(1, 10)
_LONGEST_PAUSE = 10
_LONGEST_STEP = Fraction(1, 5)  # that is left at a join, whatever came before it


def now() -> Fraction:
    """The time for a live frame that brings none of its own."""
    return Fraction(round(perf_counter() * 10**6), 10**6)


class Splicer:
    """Closes the jumps in a broadcast or in joined files. One shift keeps all tracks in sync."""

    def __init__(self) -> None:
        self._shift = Fraction(0)
        self._last: dict[int, tuple[Fraction, Fraction]] = {}  # each track's time, and its step

    def mend(self, packet: "av.Packet[Any]") -> None:
        if packet.dts is None or not (tick := fraction(packet.time_base)):
            return
        kind = packet.stream.type if packet.stream else None
        if kind in ("video", "audio"):  # subtitles pause for as long as they like
            time, step = packet.dts * tick + self._shift, (packet.duration or 1) * tick
            if last := self._last.get(packet.stream_index):
                least = -_AUDIO_JITTER if kind == "audio" else 0
                if not least < time - last[0] <= _LONGEST_PAUSE:
                    self._shift += last[0] + last[1] - time
                    time = last[0] + last[1]
                step = max(step, min(time - last[0], _LONGEST_STEP))
            self._last[packet.stream_index] = time, step
        shift = round(self._shift / tick)
        packet.dts += shift
        if packet.pts is not None:
            packet.pts += shift
