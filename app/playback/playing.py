"""Moves a playhead on in time, at the effort that keeps up."""

from dataclasses import replace
from fractions import Fraction
from itertools import count
from time import perf_counter

from ..frame import Frame
from ..stream.effort import Governor
from .clock import Clock
from .commands import Commands, Recipe
from .display_frame import Pace
from .filtered import are_ready
from .filtering import Filtering
from .playhead import RETRY_SECONDS, Host, Playhead

_runs = count()


class Playing:
    """Plays from a playhead, a frame at each call."""

    def __init__(self, playhead: Playhead, filtering: Filtering, host: Host) -> None:
        self.playhead, self._cache = playhead, playhead.cache
        self._filtering, self._host = filtering, host
        self._played: tuple[Recipe, Fraction] | None = None
        """What the filters run under, and the time of the first frame that they took under it."""
        self._trial: tuple[object, Governor] = None, Governor()
        self._clock: Clock | None = None
        self._run = self._passed = 0
        self._ended = False

    def pause(self, moved: bool = False) -> None:
        """Play is to start a new run. From the end it starts over, unless it has been `moved`."""
        self._clock, self._ended = None, self._ended and not moved

    def play(self, commands: Commands) -> bool:
        """Play one frame when it is due. False means that the source has ended."""
        head, info = self.playhead, self._cache.info
        if self._ended and info.seekable:
            head.seek(info.start)
            self.pause(moved=True)
        self._played = self._played if head.fed else None
        frame, clock, recipe = head.upcoming(), self._clock, self._recipe(commands)
        starting = clock is None or clock.speed != commands.speed
        if starting or clock is None:
            start = frame.time if frame else head.time
            clock = self._clock = Clock(self._cache, commands.speed, start)
            self._run = next(_runs)
        if frame is None:
            return self._end(commands.loop, recipe, clock)
        if self._host.sleep(clock.due(frame) - perf_counter()):
            return True
        if not info.live:
            frame, dropped = clock.catch_up(frame)
        else:  # its queue has dropped the late ones
            dropped = frame.index - head.fed.index - 1 if head.fed else 0
        self._feed(frame, dropped, recipe, clock)
        if starting and perf_counter() > clock.end_of(frame):  # as while kernels load
            clock.anchor(frame.time + frame.duration, perf_counter())
        return True

    def _feed(self, frame: Frame, dropped: int, recipe: Recipe, clock: Clock) -> None:
        head, began = self.playhead, perf_counter()
        self._passed += dropped
        finished = self._filtering.push(replace(frame, arrived=clock.due(frame)), recipe)
        ready = not finished or are_ready(finished[0])
        if not ready and self._host.recording and self._cache.info.seekable:
            head.seek(finished[0][0].time)
            self.pause(moved=True)
            self._host.publish(finished[0])
            self._host.sleep(RETRY_SECONDS)
            return
        if not self._played or recipe != self._played[0]:
            if self._played and recipe.filters != self._played[0].filters:
                head.finished.clear()  # or a filter with no delay would keep the last one's
            self._played = recipe, frame.time
        head.fed = frame
        head.finished += finished
        if ready:
            self._trial[1].observe(perf_counter() - began, clock.budget, dropped > 0)
        self._show_one(clock, began)

    def _recipe(self, commands: Commands) -> Recipe:
        """The recipe at the effort to play at. New filters, or a new speed, get a new trial."""
        if (tried := (commands.recipe.filters, commands.speed)) != self._trial[0]:
            self._trial = tried, Governor()
        return commands.recipe.at(commands.play_effort or self._trial[1].effort)

    def _end(self, loop: bool, recipe: Recipe, clock: Clock) -> bool:
        """Show the frames that the filters held back, each in its time. Then loop or stop."""
        head = self.playhead
        assert head.fed is not None
        end = clock.end_of(head.fed)
        if self._host.sleep(end - perf_counter()):
            return True
        began = perf_counter()
        head.finished += self._filtering.flush(recipe)
        self._show_one(clock, began)
        if head.finished:
            clock.anchor(head.fed.time, end)
        elif loop and self._cache.info.seekable:
            head.seek(self._cache.info.start)
            clock.anchor(head.time, end)
        else:
            self._ended = True
        return not self._ended

    def _show_one(self, clock: Clock, began: float) -> None:
        """One at a time, so that several frames that were finished at once keep their spacing."""
        if self.playhead.finished:
            sides, self._passed = self.playhead.finished.popleft(), self._passed + 1
            seconds = self._cache.prefetcher.decode_seconds, perf_counter() - began
            recipe = self._played[0] if self._played and sides[0].time >= self._played[1] else None
            self.playhead.show(sides, recipe, Pace(self._run, self._passed, clock.budget, *seconds))
