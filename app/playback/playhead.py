"""A place in one source, with the filters fed up to it: seeking, stepping and the paused frame."""

from collections import deque
from fractions import Fraction
from typing import Protocol

from ..errors import DesaltError
from ..frame import Frame
from ..stream.result import is_mended, recorrected
from .commands import Recipe
from .display_frame import Pace
from .filtered import Filtered, Sides, are_ready
from .filtering import Filtering, has_memory
from .frame_cache import FrameCache

RUN_UP = 30
"""How many earlier frames a filter with a memory is given before a paused one."""
RETRY_SECONDS = 0.1

_RUN_UP_PIXELS, _LEAST_RUN_UP = 9_000_000, 4  # large frames get fewer, as best is slow on them


class Host(Protocol):
    recording: bool
    """While it is, a file waits for frames that are ready, so that no other is recorded."""

    def publish(self, sides: Sides, pace: Pace | None = None, draft: bool = False) -> None:
        """Hand a frame to the screen."""

    def sleep(self, seconds: float) -> bool:
        """Wait. True means that new commands cut it short."""


class Playhead:
    """A place in one source. Each method does about a frame's work, and may be given up."""

    def __init__(self, cache: FrameCache, filtering: Filtering, host: Host) -> None:
        self.cache, self._filtering, self._host = cache, filtering, host
        self.time = cache.info.start
        """That of the frame on show, or to be shown."""
        self.fed: Frame | None = None
        """The last frame that the filters took. With None, they start afresh at `time`."""
        self.finished: deque[Sides] = deque()
        """Frames that are not yet shown: a filter may finish several at once."""
        self._shown: tuple[Recipe, Sides] | None = None
        """The frame on show and what it was made with, if it is final."""

    def seek(self, time: Fraction) -> None:
        self.time = max(time, self.cache.info.start)
        self.fed = self._shown = None

    def step(self, frames: int, recipe: Recipe) -> None:
        if frames == 1 and self.fed and self._shows(recipe) and (sides := self._next(recipe)):
            self.show(sides, recipe)
            return
        frame = self._at(self.time, 0)[-1]
        for _ in range(frames):
            frame = self.cache.after(frame) or frame
        for _ in range(-frames):
            frame = self._at(frame.time, 1)[0]
        self.seek(frame.time)

    def hold(self, recipe: Recipe) -> bool:
        """Make the paused frame true to `recipe`. False means that it already is."""
        if self._shows(recipe):
            return False
        shown, self._shown = self._shown, None
        if shown and shown[1] and shown[0].filtering == recipe.filtering:
            self._recorrect(shown[1], recipe)
            return True
        frame = self._at(self.time, 0)[-1]
        self.time = frame.time
        self._restart()
        alone = self._filtering.push(frame, recipe) or self._filtering.flush(recipe)
        if not (alone and are_ready(alone[0])):
            for sides in alone:
                self._host.publish(sides)
            self._host.sleep(RETRY_SECONDS)
        elif has_memory(recipe, frame) and not self.cache.info.still:
            self._host.publish(alone[0], draft=True)
            self._run_up(recipe)
        else:
            self.fed = frame
            self.show(alone[0], recipe)
        return True

    def give_up(self, recipe: Recipe) -> None:
        """After an error, leave the picture as it is until something changes."""
        self._restart()
        self._shown = recipe, ()

    def upcoming(self) -> Frame | None:
        """The frame to feed next, or None at the end."""
        if self.fed:
            return self.cache.after(self.fed)
        self._restart()
        return self._at(self.time, 0)[-1]

    def show(self, sides: Sides, recipe: Recipe | None, pace: Pace | None = None) -> None:
        """`recipe` is None if the frame was made under more than one."""
        self.time = sides[0].time
        self._shown = (recipe, sides) if recipe and are_ready(sides) else None
        self._host.publish(sides, pace)

    def _shows(self, recipe: Recipe) -> bool:
        return bool(self._shown and self._shown[0] == recipe)

    def _recorrect(self, sides: Sides, recipe: Recipe) -> None:
        """A correction shows at once, where filtering again could take seconds."""
        frame, around = sides[0].result.original, []
        if is_mended(frame, recipe.settings):
            *before, here = self._at(self.time, 1)
            around = [e for e in (*before, self.cache.after(here)) if e and e.clip == frame.clip]
        corrected = tuple(
            Filtered(settings, recorrected(side.result, around, settings))
            for side, settings in zip(sides, recipe.fitting(frame).sides, strict=True)
        )
        self._restart()
        self.show(corrected, recipe)

    def _run_up(self, recipe: Recipe) -> None:
        """Filter the frames that lead to the paused one, as playing would have."""
        fitting = _RUN_UP_PIXELS // (self.cache.info.width * self.cache.info.height)
        frames = self._at(self.time, min(max(fitting, _LEAST_RUN_UP), RUN_UP))
        self._restart()
        for each in frames:
            if self._host.sleep(0):
                return
            self.finished = deque(self._filtering.push(each, recipe))
        self.fed = frames[-1]
        while (sides := self._next(recipe)) and sides[0].time < self.time:
            pass
        if sides and sides[0].time == self.time:
            self.show(sides, recipe)

    def _next(self, recipe: Recipe) -> Sides | None:
        """Feed the filters until a frame comes out, unless the source has ended."""
        while not self.finished and self.fed and (frame := self.cache.after(self.fed)):
            self.fed = frame
            self.finished += self._filtering.push(frame, recipe)
        self.finished = self.finished or deque(self._filtering.flush(recipe))
        return self.finished.popleft() if self.finished else None

    def _restart(self) -> None:
        self.fed = None
        self.finished.clear()
        self._filtering.reset()

    def _at(self, time: Fraction, run_up: int) -> list[Frame]:
        if frames := self.cache.at(time, run_up):
            return frames
        raise DesaltError(f"{self.cache.info.label} has no picture there")
