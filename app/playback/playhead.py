"""A place in one source, and the ways to move it: play, seek, step and redraw."""

from collections import deque
from dataclasses import replace
from fractions import Fraction
from itertools import count
from time import perf_counter
from typing import Protocol

from ..errors import DesaltError
from ..frame import Frame
from ..stream.effort import Governor
from .clock import Clock
from .display_frame import Pace
from .filtering import Filtering, Sides, has_memory
from .frame_cache import FrameCache
from .orders import Orders, Recipe

RUN_UP = 30
"""How many earlier frames a filter with a memory is given before a paused one."""

_RUN_UP_PIXELS, _LEAST_RUN_UP = 9_000_000, 4  # large frames get fewer, as best is slow on them
_RETRY_SECONDS = 0.1
_runs = count()


class Host(Protocol):
    recording: bool
    """While it is, a file waits for a compile, so that no stand-in gets into the recording."""

    def publish(self, sides: Sides, pace: Pace | None = None, draft: bool = False) -> None:
        """Hand a frame to the screen."""

    def sleep(self, seconds: float) -> bool:
        """Wait. True means that new orders cut it short."""


class Playhead:
    """A place in one source. Each method does about a frame's work, and may be given up."""

    def __init__(self, cache: FrameCache, filtering: Filtering, host: Host) -> None:
        self.cache, self._filtering, self._host = cache, filtering, host
        self._time = cache.info.start
        """That of the frame on show, or to be shown."""
        self._fed: Frame | None = None
        """The last frame that the filters took. With None, they start afresh at `_time`."""
        self._shown: Recipe | None = None
        """What the frame on show was made with, if it is final."""
        self._ready: deque[Sides] = deque()
        """Frames that are finished and not yet shown: a filter may finish several at once."""
        self._played: Recipe | None = None
        self._played_since = self._time
        """The time of the first frame that the filters took under `_played`."""
        self._governor = Governor()
        self._governed: object = None
        self._clock: Clock | None = None
        self._run = self._passed = 0
        self._ended = False

    def seek(self, time: Fraction) -> None:
        self._time = max(time, self.cache.info.start)
        self._fed = self._shown = self._clock = None
        self._ended = False

    def step(self, frames: int, recipe: Recipe) -> None:
        fed = self._fed if frames == 1 and self._shown == recipe else None
        if fed and (sides := self._next_sides(recipe)):
            self._show(sides, recipe)
            return
        frame = self._at(self._time, 0)[-1]
        for _ in range(frames):
            frame = self.cache.after(frame) or frame
        for _ in range(-frames):
            frame = self._at(frame.time, 1)[0]
        self.seek(frame.time)

    def hold(self, recipe: Recipe) -> bool:
        """Make the paused frame true to `recipe`. False means that it already is."""
        self._clock = None
        if self._shown == recipe:
            return False
        self._shown = None
        remembers = has_memory(recipe) and not self.cache.info.still
        frames = self._at(self._time, 0)
        self._time = frames[-1].time
        self._restart()
        alone = self._filtering.push(frames[-1], recipe) or self._filtering.flush(recipe)
        if not alone or _stands_in(alone[0]):
            for sides in alone:
                self._host.publish(sides)
            self._host.sleep(_RETRY_SECONDS)
        elif remembers:
            self._host.publish(alone[0], draft=True)
            self._run_up(recipe)
        else:
            self._fed = frames[-1]
            self._show(alone[0], recipe)
        return True

    def give_up(self, recipe: Recipe) -> None:
        """After an error, leave the picture as it is until something changes."""
        self._restart()
        self._shown = recipe

    def play(self, orders: Orders) -> bool:
        """Play one frame when it is due. False means that the source has ended."""
        if self._ended and self.cache.info.seekable:
            self.seek(self.cache.info.start)
        if self._fed is None:
            self._restart()
        frame = self.cache.after(self._fed) if self._fed else self._at(self._time, 0)[-1]
        clock, starting, recipe = self._clock, False, self._recipe(orders)
        if clock is None or clock.speed != orders.speed:
            start = frame.time if frame else self._time
            clock = self._clock = Clock(self.cache, orders.speed, start)
            self._run, starting = next(_runs), True
        if frame is None:
            return self._end(orders.loop, recipe, clock)
        if self._host.sleep(clock.due(frame) - perf_counter()):
            return True
        if not self.cache.info.live:
            frame, dropped = clock.catch_up(frame)
        else:  # its queue has dropped the late ones
            dropped = frame.index - self._fed.index - 1 if self._fed else 0
        self._passed += dropped
        began = perf_counter()
        finished = self._filtering.push(replace(frame, arrived=clock.due(frame)), recipe)
        if (
            finished
            and _stands_in(finished[0])
            and self._host.recording
            and self.cache.info.seekable
        ):
            self.seek(finished[0][0].time)
            self._host.publish(finished[0])
            self._host.sleep(_RETRY_SECONDS)
            return True
        if recipe != self._played:
            if self._played and recipe.filters != self._played.filters:
                self._ready.clear()  # or a filter with no delay would keep the last one's
            self._played, self._played_since = recipe, frame.time
        self._fed = frame
        self._ready += finished
        if not (finished and _stands_in(finished[0])):
            self._governor.observe(perf_counter() - began, clock.budget, dropped > 0)
        self._show_playing(clock, began)
        if starting and perf_counter() > clock.end_of(frame):  # as while kernels load
            clock.anchor(frame.time + frame.duration, perf_counter())
        return True

    def _recipe(self, orders: Orders) -> Recipe:
        """The recipe at the effort to play at. New filters, or a new speed, get a new trial."""
        if (trial := (orders.recipe.filters, orders.speed)) != self._governed:
            self._governor, self._governed = Governor(), trial
        return orders.recipe.at(orders.play_effort or self._governor.effort)

    def _end(self, loop: bool, recipe: Recipe, clock: Clock) -> bool:
        """Show the frames that the filters held back, each in its time. Then loop or stop."""
        assert self._fed is not None
        end = clock.end_of(self._fed)
        if self._host.sleep(end - perf_counter()):
            return True
        began = perf_counter()
        self._ready += self._filtering.flush(recipe)
        self._show_playing(clock, began)
        if self._ready:
            clock.anchor(self._fed.time, end)
        elif loop and self.cache.info.seekable:
            self._time, self._fed = self.cache.info.start, None
            clock.anchor(self._time, end)
        else:
            self._ended = True
        return not self._ended

    def _run_up(self, recipe: Recipe) -> None:
        """Filter the frames that lead to the paused one, as playing would have."""
        fitting = _RUN_UP_PIXELS // (self.cache.info.width * self.cache.info.height)
        frames = self._at(self._time, min(max(fitting, _LEAST_RUN_UP), RUN_UP))
        self._restart()
        for each in frames:
            if self._host.sleep(0):
                return
            self._ready = deque(self._filtering.push(each, recipe))
        self._fed = frames[-1]
        while (sides := self._next_sides(recipe)) and sides[0].time < self._time:
            pass
        if sides and sides[0].time == self._time:
            self._show(sides, recipe)

    def _next_sides(self, recipe: Recipe) -> Sides | None:
        """Feed the filters until a frame comes out, unless the source has ended."""
        while not self._ready and self._fed and (frame := self.cache.after(self._fed)):
            self._fed = frame
            self._ready += self._filtering.push(frame, recipe)
        self._ready = self._ready or deque(self._filtering.flush(recipe))
        return self._ready.popleft() if self._ready else None

    def _show_playing(self, clock: Clock, began: float) -> None:
        """Show one finished frame, so that several that came at once keep their spacing."""
        if self._ready:
            sides, self._passed = self._ready.popleft(), self._passed + 1
            seconds = self.cache.prefetcher.decode_seconds, perf_counter() - began
            made_with = self._played if sides[0].time >= self._played_since else None
            self._show(sides, made_with, Pace(self._run, self._passed, clock.budget, *seconds))

    def _show(self, sides: Sides, recipe: Recipe | None, pace: Pace | None = None) -> None:
        self._time = sides[0].time
        self._shown = None if _stands_in(sides) else recipe
        self._host.publish(sides, pace)

    def _restart(self) -> None:
        self._fed = self._played = None
        self._ready.clear()
        self._filtering.reset()

    def _at(self, time: Fraction, run_up: int) -> list[Frame]:
        if frames := self.cache.at(time, run_up):
            return frames
        raise DesaltError(f"{self.cache.info.label} has no picture there")


def _stands_in(sides: Sides) -> bool:
    return any(filtered.stand_in for filtered in sides)
