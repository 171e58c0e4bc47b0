"""What happens to each frame, in the window and in `desalt clean` alike."""

from collections import deque
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from time import perf_counter

import numpy as np
from desalt.filters.auto.rehearsal import rehearse
from desalt.filters.metrics import changed_share, marked_share, picture_psnr
from desalt.filters.noise import Noise, damage
from desalt.filters.picture import Picture
from desalt.filters.registry import lookup
from desalt.filters.stage import NoiseEstimate, Restored, Stage

from ..errors import DesaltError
from ..frame import Frame
from .colour import quick_rgb
from .fields import FieldByField
from .mosaic import ColourByColour
from .settings import Settings

_WARM_UP_NOISE = (Noise("salt-pepper", 0.1), Noise("streak", 0.01))


@dataclass(frozen=True, eq=False)
class Result:
    """One moment of the source at each step. The three frames share one layout.

    With no added noise, `noisy` is `original` and there is no PSNR.
    """

    original: Frame
    noisy: Frame
    restored: Frame
    noise: NoiseEstimate | None
    filter_seconds: float
    psnr_noisy: float | None
    psnr_restored: float | None
    repaired_share: float


class Processor:
    """Adds the noise, applies the defect map, filters and measures. Frames come out in order."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._split = False, False
        self._clip: tuple[int, ...] = ()
        self._stage = self._start()
        self._waiting: deque[tuple[Frame, Frame, Picture]] = deque()
        self._seconds = 0.0

    @property
    def settings(self) -> Settings:
        return self._settings

    @property
    def delay(self) -> int:
        """How many frames the filter holds back in order to look ahead."""
        return self._stage.delay

    def retune(self, settings: Settings) -> list[Result]:
        """Take new settings. The filter keeps what it has learned, unless its own have changed.

        It then starts afresh, and the frames that it held back are finished and returned.
        """
        same = (settings.filter, settings.params) == (self._settings.filter, self._settings.params)
        finished = [] if same else self.flush()
        self._settings = settings
        self._stage = self._stage if same else self._start()
        return finished

    def push(self, frame: Frame) -> list[Result]:
        """Take a frame, and return the results that are now finished."""
        earlier = self._follow(frame)
        original = noisy = frame
        if noises := self._settings.noises:
            original = quick_rgb(frame)
            damaged = damage(original.picture, noises, self._settings.seed, frame.index)
            noisy = original.with_picture(damaged)
        started, mapped = perf_counter(), self._without_defects(noisy)
        finished = self._stage.push(mapped)
        self._seconds = perf_counter() - started
        self._waiting.append((original, noisy, mapped))
        return earlier + [self._measured(restored) for restored in finished]

    def flush(self) -> list[Result]:
        """Finish the frames held back: the source has ended."""
        return [self._measured(restored) for restored in self._stage.flush()]

    def reset(self) -> None:
        """Forget earlier frames, as after a seek."""
        self._stage.reset()
        self._waiting.clear()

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

    def _without_defects(self, frame: Frame) -> Picture:
        if self._settings.defects is None:
            return frame.picture
        try:
            return self._settings.defects.repair(frame.picture, bool(frame.properties.mosaic))
        except ValueError as error:
            raise DesaltError(str(error)) from None

    def _measured(self, restored: Restored) -> Result:
        original, noisy, mapped = self._waiting.popleft()
        added = noisy is not original
        return Result(
            original=original,
            noisy=noisy,
            restored=noisy.with_picture(restored.picture),
            noise=restored.noise,
            filter_seconds=self._seconds,
            psnr_noisy=picture_psnr(original.picture, noisy.picture) if added else None,
            psnr_restored=picture_psnr(original.picture, restored.picture) if added else None,
            repaired_share=self._share(noisy.picture, mapped, restored),
        )

    def _share(self, noisy: Picture, mapped: Picture, restored: Restored) -> float:
        """The share of pixels changed. Removing grain changes them all, and does not count."""
        if not (self._settings.params.get("degrain") and restored.masks):
            return changed_share(noisy, restored.picture)
        if mapped is noisy:
            return marked_share(restored.masks)
        planes = zip(restored.masks, noisy.planes, mapped.planes, strict=True)
        return marked_share([mask | (before != after) for mask, before, after in planes])


def warm_up(settings: Settings) -> None:
    """Compile what these settings need for 8-bit video, by running them on a few made-up frames."""
    if settings.repairs:
        rehearse()
    ramp = np.tile(np.arange(64, 160, dtype=np.uint8), (96, 1))
    planar = Picture((ramp, ramp[::2, ::2], ramp[::2, ::2]), 255, "yuv")
    for picture in planar, Picture((ramp,) * 3, 255, "rgb"):
        processor = Processor(replace(settings, defects=None))
        for index in range(3):  # with noise, since a blind filter has little to do without
            noisy = damage(picture, _WARM_UP_NOISE, 0, index)
            processor.push(Frame(noisy, Fraction(index), Fraction(1), index))
        processor.flush()
