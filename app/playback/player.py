"""Plays a source through the filters on a thread of its own. No call here waits for it."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from threading import Event, Lock, Thread
from time import perf_counter

from ..stream.effort import BEST
from .commands import Commands
from .compiling.watch import CompilerWatch
from .display_frame import DisplayFrame, Pace
from .events import Opened, PlayerEvent, Stopped
from .filtered import Sides
from .filtering import Filtering
from .playhead import Playhead
from .playing import Playing
from .switcher import SourceSwitcher

# New commands end a wait for the source only after this, or a dragged timeline would show nothing.
_PATIENCE_SECONDS = 0.4
_IDLE_SECONDS = 0.5


class _Superseded(Exception):
    """New commands have made the work in hand pointless."""


class Player:
    """The playing thread. Each new command raises `generation`, which display frames carry."""

    def __init__(
        self, commands: Commands, compiler: CompilerWatch, tell: Callable[[PlayerEvent], None]
    ) -> None:
        self.generation = 0
        self.recording = False
        self._commands, self._tell = commands, tell
        self._seek: Fraction | None = None
        self._steps = 0
        self._lock, self._wake = Lock(), Event()
        self._closing = False
        self._watchers: tuple[Callable[[DisplayFrame], None], ...] = ()
        self._filtering = Filtering(compiler)
        self._switcher = SourceSwitcher(self._pass_on, self._wake.set, self._check)
        self._playing: Playing | None = None
        self._turn_generation, self._turn_began = 0, 0.0
        self._thread = Thread(target=self._run, name="desalt-player")
        self._thread.start()

    def watch(self, watcher: Callable[[DisplayFrame], None]) -> None:
        """Have every display frame handed to `watcher`, on the player's thread."""
        self._watchers += (watcher,)

    def unwatch(self, watcher: Callable[[DisplayFrame], None]) -> None:
        self._watchers = tuple(each for each in self._watchers if each != watcher)

    def obey(self, commands: Commands) -> None:
        with self._lock:
            self._commands = commands
            self._announce()

    def seek(self, time: Fraction) -> None:
        with self._lock:
            self._seek, self._steps = time, 0
            self._announce()

    def step(self, frames: int) -> None:
        with self._lock:
            self._steps += frames
            self._announce()

    def close(self) -> None:
        with self._lock:
            self._closing = True
            self._announce()
        self._thread.join()

    def publish(self, sides: Sides, pace: Pace | None = None, draft: bool = False) -> None:
        shown = DisplayFrame(sides, self._turn_generation, pace, draft)
        for watcher in self._watchers:
            watcher(shown)

    def sleep(self, seconds: float) -> bool:
        return self._wake.wait(max(seconds, 0))

    def _announce(self) -> None:
        self.generation += 1
        self._wake.set()

    def _run(self) -> None:
        while True:
            with self._lock:
                if self._closing:
                    break
                self._wake.clear()
                commands, seek, steps = self._commands, self._seek, self._steps
                self._seek, self._steps = None, 0
                self._turn_generation, self._turn_began = self.generation, perf_counter()
            try:
                self._turn(commands, seek, steps)
            except _Superseded:
                pass
            except Exception as error:
                if self._playing:
                    self._playing.playhead.give_up(commands.recipe.at(BEST))
                self._stop(error)
        self._switcher.close()
        self._filtering.close()
        self._playing = None

    def _turn(self, commands: Commands, seek: Fraction | None, steps: int) -> None:
        self._switcher.follow(commands.source)
        cache, playing, best = self._switcher.cache, self._playing, commands.recipe.at(BEST)
        if cache is None:
            self._playing = None
            self.sleep(_IDLE_SECONDS)
            return
        if playing is None or playing.playhead.cache is not cache:
            playhead = Playhead(cache, self._filtering, self)
            playing = self._playing = Playing(playhead, self._filtering, self)
        if seek is not None:
            playing.playhead.seek(seek)
        if steps:
            playing.playhead.step(steps, best)
        plays, moved = commands.playing and not cache.info.still, seek is not None or steps != 0
        if moved or not plays:
            playing.pause(moved)
        if plays:
            if not playing.play(commands):
                self._stop(None)
        elif not playing.playhead.hold(best):
            self.sleep(_IDLE_SECONDS)

    def _pass_on(self, event: PlayerEvent) -> None:
        if isinstance(event, Opened):  # the old source has played on under the same commands
            with self._lock:
                self.generation += 1
                self._turn_generation += 1
        self._tell(event)

    def _stop(self, error: Exception | None) -> None:
        with self._lock:
            self._commands = replace(self._commands, playing=False)
        cache = self._switcher.cache
        self._tell(Stopped(error, bool(cache and error and error is cache.prefetcher.failure)))

    def _check(self) -> None:
        """Called while the source is slow to answer."""
        self._switcher.pass_on_notes()
        waited = perf_counter() - self._turn_began > _PATIENCE_SECONDS
        if self._closing or (waited and self._wake.is_set()):
            raise _Superseded
