"""Sends frames to a virtual camera or a stream, at a steady rate whatever comes in."""

from dataclasses import dataclass
from fractions import Fraction
from threading import Condition, Event, Thread
from time import perf_counter

import numpy as np
from desalt.filters.picture import Array

from ..errors import DesaltError
from ..frame import Frame
from ..media.notes import Note
from ..media.send.sink import Signal, fitted
from ..media.send.targets import label_of, sink_for
from ..media.soundtrack import CHANNELS, RATE, Soundtrack
from ..media.write.encoders import DEFAULT_QUALITY

RETRY_SECONDS = 1.0

_EARLY, _LATE = 2, 1.5  # frames by which one may come before its time, or after it
_CLOSING_SECONDS = 2.5
_HICCUP_SECONDS = 0.25  # a frame that is later than this has lost its time, and its sound
_OUT_OF_SYNC, _MOST_LAG = RATE // 8, RATE


@dataclass(frozen=True)
class _Offer:
    frame: Frame
    soundtrack: Soundtrack | None


class Broadcast:
    """The thread that feeds a receiver. It holds one frame, and repeats it until the next comes.

    Making one raises `DesaltError` for a bad target. A receiver that is absent at the start is a
    `failure`; one that stalls or leaves later is tried again.
    """

    def __init__(self, target: str, rate: Fraction | None, quality: int | None = None) -> None:
        """With no `rate`, it is that of the first frame."""
        self.label, self._rate = label_of(target), rate
        self._sink = sink_for(target, quality or DEFAULT_QUALITY)
        self.notes: list[Note] = []
        self.dropped = 0
        """Frames that were offered and never sent."""
        self.connected = False
        self.failure: Exception | None = None
        self.settled = Event()
        """Set once the first try to connect has ended, either way."""
        self._changed, self._closing = Condition(), Event()
        self._offered: _Offer | None = None
        self._taken_at = 0.0
        self._thread = Thread(target=self._run, name="desalt-send", daemon=True)
        self._thread.start()

    def offer(self, frame: Frame, soundtrack: Soundtrack | None = None) -> None:
        """Never waits. The first frame fixes the size."""
        with self._changed:
            self.dropped += self._offered is not None and self.settled.is_set()
            self._offered = _Offer(frame, soundtrack)
            self._changed.notify_all()

    def wait_for_room(self) -> None:
        """Let the last frame be taken first, unless the receiver has stalled or left."""
        with self._changed:
            patience = self._taken_at + _HICCUP_SECONDS - perf_counter()
            self._changed.wait_for(lambda: self._offered is None, patience)

    def close(self) -> None:
        with self._changed:
            self._closing.set()
            self._changed.notify_all()
        self._thread.join(_CLOSING_SECONDS if self.connected else 0)
        while self._thread.is_alive():
            self._sink.interrupt()
            self._thread.join(0.05)

    def _run(self) -> None:
        try:
            if offer := self._take(None):
                self._keep_sending(
                    offer, Signal.of(offer.frame, self._rate or 1 / offer.frame.duration)
                )
        except Exception as error:
            self.failure = None if self._closing.is_set() else error
        finally:
            self.settled.set()

    def _keep_sending(self, offer: _Offer, signal: Signal) -> None:
        while True:
            try:
                self._sink.open(signal)
                self.notes += [f"sending to {self.label} again"] * self.settled.is_set()
                self.connected = True
                self.settled.set()
                self._send(offer, signal)
            except DesaltError as error:
                if not self.settled.is_set():
                    raise
                if self.connected and not self._closing.is_set():
                    self.notes.append(f"{error}; trying again")
                self.connected, offer = False, self._last
            finally:
                self._sink.close()
            if self._closing.wait(RETRY_SECONDS):
                return

    def _send(self, first: _Offer, signal: Signal) -> None:
        """A frame goes as soon as it comes, so that keeping the rate steady adds no delay."""
        period, number, sound = 1 / float(signal.rate), 0, _SoundCursor(signal.rate)
        offer: _Offer | None = self._take(0) or first
        began = perf_counter()
        while offer or not self._closing.is_set():
            if offer:
                self._last, picture = offer, fitted(offer.frame, signal, self._sink.matrix)
            self._sink.send(picture, number, sound.until(number, offer))
            number += 1
            if (behind := perf_counter() - began - number * period) > _HICCUP_SECONDS:
                number += int(behind / period)
            self._closing.wait(began + (number - _EARLY) * period - perf_counter())
            offer = self._take(began + (number + _LATE) * period - perf_counter())

    def _take(self, patience: float | None) -> _Offer | None:
        with self._changed:
            self._changed.wait_for(lambda: self._offered or self._closing.is_set(), patience)
            offer, self._offered, self._taken_at = self._offered, None, perf_counter()
            self._changed.notify_all()
            return offer


class _SoundCursor:
    """Reads on through a soundtrack without a gap, and jumps where the pictures do."""

    def __init__(self, rate: Fraction) -> None:
        self._rate, self._sent, self._place, self._idle = rate, 0, 0, 0
        self._soundtrack: Soundtrack | None = None
        self._lag = 0
        """By how many samples a live source's sound must trail, because it arrives no sooner."""

    def until(self, number: int, offer: _Offer | None) -> Array:
        """The samples up to the end of frame `number`, which is a repeat if there is no `offer`."""
        end = round((number + 1) / self._rate * RATE)
        count, self._sent = min(end - self._sent, RATE), end
        self._idle = 0 if offer else self._idle + count
        if offer and offer.soundtrack is not self._soundtrack:
            self._soundtrack, self._lag = offer.soundtrack, 0
        if offer and offer.soundtrack:
            wanted = offer.soundtrack.place_of(offer.frame) - self._lag
            self._place = wanted if abs(wanted - self._place) > _OUT_OF_SYNC else self._place
        if self._soundtrack and self._idle < _HICCUP_SECONDS * RATE:
            if self._lag >= _MOST_LAG or self._soundtrack.has_reached(self._place + count):
                self._place += count
                return self._soundtrack.samples(self._place - count, count)
            self._lag += count
        return np.zeros((count, CHANNELS), np.int16)
