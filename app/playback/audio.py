"""The loudspeaker and the microphone, through miniaudio. Where there is none, all else works.

Qt Multimedia would bring a second FFmpeg, and fails to load without libva and PulseAudio.
"""

import ctypes
import logging
import sys
from collections.abc import Callable, Generator
from contextlib import suppress
from functools import cache
from math import inf
from statistics import median
from threading import Lock
from time import perf_counter
from typing import Any

import numpy as np

from ..errors import DesaltError
from ..frame import Frame
from ..media.soundtrack import CHANNELS, RATE, Soundtrack
from .display_frame import DisplayFrame

BACKENDS = ("WASAPI", "DSOUND", "COREAUDIO", "PULSEAUDIO", "ALSA", "SNDIO", "OSS")

_PERIOD_MS, _PERIODS = 40, 4
_MEASURED_CALLS = 25  # for longer, the drift of the device's clock would add up
_OUT_OF_SYNC = 0.05  # seconds, on average: the device calls us late now and then
_JUMP = 0.25  # a frame so far from its expected time is a seek or a loop, and no mere jitter
_SMOOTHING = 0.1
_MOST_LAG = RATE

_log = logging.getLogger(__name__)


class Latency:
    """The seconds from our hands to the ear: by so much does a device ask ahead of its playing."""

    def __init__(self) -> None:
        self._leads: list[float] = []
        self._runs_out = -inf

    def at_call(self, now: float, count: int) -> float:
        """Hear that the device asks for `count` samples, and tell when the first will sound."""
        if len(self._leads) == _MEASURED_CALLS:
            return median(self._leads)
        starts = max(now, self._runs_out)
        self._runs_out = starts + count / RATE
        self._leads.append(starts - now)
        return starts - now


class Speaker:
    """Plays a soundtrack in step with the frames that are shown, whatever a filter's delay."""

    def __init__(self, soundtrack: Soundtrack) -> None:
        self.gain = 0.0
        self._soundtrack, self._lag = soundtrack, 0
        """By how many samples a stream's sound must trail, because it arrives no sooner."""
        self._lock, self._closed = Lock(), False
        self._device: Any = None
        self._drift, self._latency = 0.0, Latency()
        self._offset, self._until, self._place = 0.0, 0.0, 0
        """The frames' clock less ours; when their run lapses, on ours; the next sample to play."""

    def open(self) -> None:
        """Start the device, or raise `DesaltError`. It may take a while."""
        with self._lock:
            if not self._closed:
                self._device = _started("PlaybackDevice", self.next_samples, "audio output")

    def follow(self, shown: DisplayFrame) -> None:
        """Hear of a frame that is shown now. Paused frames are silent."""
        now, frame = perf_counter(), shown.result.original
        if shown.pace is None:
            self._until = 0
            return
        error = float(frame.time) - now - self._offset
        self._offset += error * (1 if abs(error) > _JUMP or now > self._until else _SMOOTHING)
        self._until = now + float(frame.duration) + 2 * _JUMP

    def next_samples(self, count: int) -> bytes:
        """Called on the device's thread."""
        now, silence = perf_counter(), bytes(2 * CHANNELS * count)
        lead = self._latency.at_call(now, count)
        if not self.gain or now > self._until:
            return silence
        wanted = round((now + lead + self._offset) * RATE) - self._lag
        error = (wanted - self._place) / RATE
        self._drift += _SMOOTHING * (error - self._drift)
        if abs(error) > _JUMP or abs(self._drift) > _OUT_OF_SYNC:
            self._place, self._drift = wanted, 0.0
        if self._lag < _MOST_LAG and not self._soundtrack.has_reached(self._place + count):
            self._lag += count
            return silence
        samples = self._soundtrack.samples(self._place, count)
        self._place += count
        return (samples * self.gain).astype(np.int16).tobytes()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            if self._device:
                self._device.close()
        self._soundtrack.close()


class Microphone(Soundtrack):
    """What the default microphone hears. Making one raises `DesaltError` if there is none."""

    def __init__(self) -> None:
        super().__init__()
        self._device = _started("CaptureDevice", self._hear, "microphone")

    def place_of(self, frame: Frame) -> int:
        return round(frame.arrived * RATE)

    def close(self) -> None:
        self._device.close()

    def _hear(self, heard: Any) -> None:
        samples = np.frombuffer(heard, np.int16).reshape(-1, CHANNELS)
        place = round(perf_counter() * RATE) - len(samples)
        # A callback may be late, but the sound that it brings has no gap.
        follows = self._end is not None and abs(place - self._end) < _JUMP * RATE
        self.add(samples, None if follows else place)


def _started(kind: str, callback: Callable[[Any], bytes | None], name: str) -> Any:
    def exchange() -> Generator[bytes | None, Any, None]:
        given = yield None
        while True:
            given = yield callback(given)

    import miniaudio  # only a source with sound needs it

    _quieten_alsa()
    try:
        device = getattr(miniaudio, kind)(
            nchannels=CHANNELS,
            sample_rate=RATE,
            buffersize_msec=_PERIOD_MS,
            callback_periods=_PERIODS,
            backends=[miniaudio.Backend[each] for each in BACKENDS],
            app_name="desalt",
        )
        next(running := exchange())
        device.start(running)
    except miniaudio.MiniaudioError as error:
        _log.info("no %s: %s", name, error)
        raise DesaltError(f"no {name} was found") from None
    return device


@cache
def _quieten_alsa() -> object:
    """Stop ALSA printing dozens of lines where there is no sound card. The handler must live on."""
    handler = ctypes.CFUNCTYPE(None)(lambda: None)
    if sys.platform == "linux":
        with suppress(OSError):
            ctypes.CDLL("libasound.so.2").snd_lib_error_set_handler(handler)
    return handler
