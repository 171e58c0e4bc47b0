"""What happens to each frame, in the window and in `desalt clean` alike."""

from collections import deque
from dataclasses import replace
from fractions import Fraction
from functools import partial
from time import perf_counter

import numpy as np
from desalt.filters.auto.rehearsal import rehearse
from desalt.filters.noise import Noise, damage
from desalt.filters.picture import Picture
from desalt.filters.registry import lookup
from desalt.filters.stage import Restored, Stage

from ..edits.corrections import Mend
from ..frame import Frame
from .fields import FieldByField
from .mosaic import ColourByColour
from .result import Prepared, finish, is_mended, prepare
from .result import Result as Result
from .settings import Settings

_WARM_UP_NOISE = (Noise("salt-pepper", 0.1), Noise("streak", 0.01))


class Processor:
    """Adds the noise, applies the defect map, filters, corrects and measures.

    Frames come out in order.
    """

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._split = False, False
        self._clip: tuple[int, ...] = ()
        self._stage = self._start()
        self._waiting: deque[Prepared] = deque()
        """The frames that have gone into the stage and not yet come out of the processor."""
        self._filtered: deque[Restored] = deque()
        """What the stage has made of the first of them."""
        self._before: Picture | None = None
        self.filter_seconds = 0.0
        """What the filter took over the last frame pushed."""

    @property
    def settings(self) -> Settings:
        return self._settings

    @property
    def delay(self) -> int:
        """The most frames that are held back in order to look ahead."""
        mends = any(isinstance(each, Mend) for each in self._settings.corrections)
        return max(self._stage.delay, int(mends))

    def retune(self, settings: Settings) -> list[Result]:
        """Take new settings. The filter keeps what it has learned, unless its own have changed.

        It then starts afresh, and the frames that it held back are finished and returned.
        """
        old = self._settings
        same = all(
            getattr(settings, n) == getattr(old, n) for n in ("filter", "params", "revision")
        )
        finished = [] if same else self.flush()
        self._settings = settings
        self._stage = self._stage if same else self._start()
        return finished

    def push(self, frame: Frame) -> list[Result]:
        """Take a frame, and return the results that are now finished."""
        earlier, given = self._follow(frame), prepare(frame, self._settings)
        started = perf_counter()
        self._filtered += self._stage.push(given.mapped)
        self.filter_seconds = perf_counter() - started
        self._waiting.append(given)
        return earlier + self._finished(ended=False)

    def flush(self) -> list[Result]:
        """Finish the frames held back: the source has ended."""
        self._filtered += self._stage.flush()
        finished, self._before = self._finished(ended=True), None
        return finished

    def reset(self) -> None:
        """Forget earlier frames, as after a seek."""
        self._stage.reset()
        self._waiting.clear()
        self._filtered.clear()
        self._before = None

    def _start(self) -> Stage:
        start = partial(lookup(self._settings.filter).start, self._settings.params)
        is_mosaic, is_interlaced = self._split
        if is_mosaic:
            return ColourByColour(start())
        return FieldByField(start) if is_interlaced else start()

    def _follow(self, frame: Frame) -> list[Result]:
        """Start afresh where a frame is of another clip, or is to be split in another way."""
        properties = frame.properties
        split = properties.mosaic is not None, properties.fields != "progressive"
        if (split, frame.clip) == (self._split, self._clip):
            return []
        finished = self.flush()
        self._split, self._clip = split, frame.clip
        self._stage = self._start()
        return finished

    def _finished(self, ended: bool) -> list[Result]:
        """A frame that is to be mended waits for the one after it."""
        results, waiting = [], self._waiting
        while self._filtered:
            after = waiting[1].mapped if len(waiting) > 1 else None
            if not (after or ended) and is_mended(waiting[0].noisy, self._settings):
                break
            given, around = waiting.popleft(), [each for each in (self._before, after) if each]
            restored = self._filtered.popleft()
            results.append(finish(given, restored, around, self._settings, self.filter_seconds))
            self._before = given.mapped
        return results


def warm_up(settings: Settings) -> None:
    """Compile what these settings need for 8-bit video, by running them on a few made-up frames."""
    if settings.repairs:
        rehearse()
    ramp = np.tile(np.arange(64, 160, dtype=np.uint8), (96, 1))
    planar = Picture((ramp, ramp[::2, ::2], ramp[::2, ::2]), 255, "yuv")
    for picture in planar, Picture((ramp,) * 3, 255, "rgb"):
        processor = Processor(replace(settings, defects=None, corrections=()))
        for index in range(3):  # with noise, since a blind filter has little to do without
            noisy = damage(picture, _WARM_UP_NOISE, 0, index)
            processor.push(Frame(noisy, Fraction(index), Fraction(1), index))
        processor.flush()
