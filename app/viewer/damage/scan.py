"""Measures how much the filter changes in each frame of a file, in the time that play leaves."""

import logging
from collections import Counter
from contextlib import closing
from dataclasses import replace
from functools import partial
from statistics import fmean
from threading import Event
from time import perf_counter

import numpy as np
from desalt.filters.picture import Array
from desalt.filters.stage import Leftover, NoiseEstimate

from ...media.read.source import open_source
from ...playback.display_frame import DisplayFrame
from ...playback.events import Opened
from ...stream.effort import BEST
from ...stream.processor import Processor, Result
from ...stream.settings import Settings
from ..state import State
from ..store import Store

_MOST_FRAMES = 2**23
_SETTLING_SECONDS = 0.3  # so that a dragged slider does not start a scan at each step
_SPARE_SHARE = 0.4  # play that takes more of a frame's time than this gets the whole machine
_STANDS_OUT = 1.5  # times the median

_log = logging.getLogger(__name__)


def subject(state: State) -> tuple[Opened, Settings] | None:
    """What there is to scan: a local file with damage of its own, at an export's effort."""
    source, settings = state.source, state.applied
    if not (source and source.files and 0 < state.last_frame < _MOST_FRAMES) or settings.noises:
        return None
    if settings.has("degrain"):  # grain does not count as damage
        settings = settings.with_params(degrain=0.0)
    return source, replace(settings.at(BEST), seed=0, corrections=(), corrected_size=None)


class DamageScan:
    """Starts again whenever the source or the settings change."""

    def __init__(self, store: Store) -> None:
        self.shares: Array = np.empty(0, np.float32)
        """By frame number. NaN where it is not known yet."""
        self.done = False
        self.left: Counter[Leftover] = Counter()
        """In how many of the `measured` frames the filter saw each thing and left it."""
        self.measured = 0
        self._store, self._stop = store, Event()
        store.watch(subject, self._restart)

    def note(self, shown: DisplayFrame) -> None:
        """Take a shown frame's figure, where the scan has not come yet."""
        if (source := self._store.state.source) and shown.final:
            number = source.number_at(shown.time)
            if 0 <= number < len(self.shares) and np.isnan(self.shares[number]):
                self.shares[number] = shown.result.repaired_share

    def usual(self) -> float:
        """The share over which a frame stands out."""
        known = self.shares[~np.isnan(self.shares)]
        return _STANDS_OUT * float(np.median(known)) if len(known) else 0.0

    def neighbour(self, number: int, direction: int) -> int | None:
        """The next (1) or previous (-1) frame that stands out; where none does, with any damage."""
        standing_out = self.shares > self.usual()
        damaged = np.flatnonzero(standing_out if standing_out.any() else self.shares > 0)
        beyond = damaged[(damaged - number) * direction > 0][::direction]
        return int(beyond[0]) if len(beyond) else None

    def worst(self) -> int | None:
        return int(np.nanargmax(self.shares)) if (self.shares > 0).any() else None

    def close(self) -> None:
        self._stop.set()

    def _restart(self, wanted: tuple[Opened, Settings] | None) -> None:
        self.close()
        self._stop, self.done = Event(), False
        self.left, self.measured = Counter(), 0
        count = self._store.state.last_frame + 1 if wanted else 0
        self.shares = np.full(count, np.nan, np.float32)
        if wanted:
            work = partial(self._scan, *wanted, self.shares, self._stop)
            self._store.in_background(work, self._finished)

    def _count(self, shares: Array, noise: NoiseEstimate | None) -> None:
        if shares is self.shares and noise:
            self.left.update(noise.left)
            self.measured += 1

    def _finished(self, shares: Array | None) -> None:
        self.done |= shares is self.shares

    def _scan(self, source: Opened, how: Settings, shares: Array, stop: Event) -> Array | None:
        def keep(results: list[Result]) -> None:
            for result in results:
                if 0 <= (number := source.number_at(result.original.time)) < len(shares):
                    shares[number] = result.repaired_share
                self._store.later(partial(self._count, shares, result.noise))

        if stop.wait(_SETTLING_SECONDS):
            return None
        try:
            processor, spent = Processor(how), 0.0
            opening = open_source(source.request.name, source.request.mode, stop)
            with opening as opened, closing(opened.frames()) as frames:
                for frame in frames:
                    while not stop.wait(spent * self._store.state.playing) and self._must_wait():
                        stop.wait(_SETTLING_SECONDS)
                    if stop.is_set():
                        return None
                    began = perf_counter()
                    keep(processor.push(frame))
                    spent = min(perf_counter() - began, 1)
            keep(processor.flush())
        except Exception as error:  # play meets it too, and tells the user
            _log.info("the scan has stopped: %r", error)
            return None
        np.nan_to_num(shares, copy=False)  # at a variable rate, some numbers have no frame
        return shares

    def _must_wait(self) -> bool:
        state = self._store.state
        saving, searching = state.saving, state.editing.finding is not None
        if saving.recording or saving.sending or saving.is_exporting or searching:
            return True
        if state.shown is None or not state.shown.final or state.diagnosis.checking:
            return True
        recent = state.readings.history[-10:] if state.playing else ()
        loads = [
            (each.frame_seconds + each.pace.decode_seconds) / each.pace.budget for each in recent
        ]
        return bool(loads) and fmean(loads) > _SPARE_SHARE
