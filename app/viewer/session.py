"""What the window's controls do: each changes the state, and the player follows the state."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from time import perf_counter

from desalt.filters.noise import KINDS, Noise
from desalt.filters.registry import available

from ..errors import DesaltError
from ..media.read.cameras import CameraMode, list_cameras
from ..playback.compiler import CompilerWatch
from ..playback.display_frame import DisplayFrame
from ..playback.meter import Meter
from ..playback.orders import News, Noted, NotOpened, Opened, Request, Stopped
from ..playback.player import Player
from .damage import defects
from .render import shrink
from .render.framing import Viewport
from .saving.outputs import Outputs
from .state import SPEEDS, State
from .store import Store

_MOST_RECENT = 10
_READING_SECONDS = 0.25  # figures that changed with every frame could not be read


class Session(Store):
    """`poll` must be called often, and `close` at the end."""

    def __init__(self, state: State, echo: Callable[[str], None]) -> None:
        super().__init__(state, echo)
        self.meter = Meter()
        self.source_failed = False
        """Whether no source could be opened, or the present one has broken down."""
        self.latest: DisplayFrame | None = None
        """The display frame on the screen. `state.shown` follows it a few times a second."""
        self._read_at = 0.0
        self._compiler = CompilerWatch()
        self.player = Player(state.orders, self._compiler, self._hear_later)
        self.outputs = Outputs(self, self.player, lambda: self.latest)
        self.watch(lambda state: state.orders, self.player.obey)
        self.look_for_cameras()

    def open(self, name: str, mode: CameraMode | None = None) -> None:
        request = Request(name, mode)
        self.outputs.stop_recording()
        self.put(replace(_with_noise_for(request, self.state), asked=request, opening=True))

    def look_for_cameras(self) -> None:
        self.in_background(list_cameras, lambda found: self.set(cameras=tuple(found)))

    def seek(self, time: Fraction) -> None:
        if self.state.seekable:
            self.player.seek(time)

    def skip(self, seconds: int) -> None:
        if self.latest:
            self.seek(self.latest.time + seconds)

    def restart(self) -> None:
        if self.state.source:
            self.seek(self.state.source.info.start)

    def step(self, frames: int) -> None:
        self.set(playing=False)
        self.player.step(frames)

    def change_speed(self, steps: int) -> None:
        place = SPEEDS.index(self.state.speed) + steps
        self.set(speed=SPEEDS[min(max(place, 0), len(SPEEDS) - 1)])

    def set_noises(self, noises: tuple[Noise, ...]) -> None:
        state = self.state
        on_demo = bool(noises and state.source and state.source.request.is_demo)
        self.set(
            settings=replace(state.settings, noises=noises),
            demo_noise=noises if on_demo else state.demo_noise,
            noise_is_demos=on_demo,
        )

    def nudge_noise(self, steps: int) -> None:
        """Raise or lower the first noise by a sixth of its kind's usual amount a step."""
        if self.state.settings.noises or steps > 0:
            first, *others = self.state.settings.noises or (
                replace(self.state.demo_noise[0], amount=0),
            )
            kind = KINDS[first.kind]
            amount = min(max(first.amount + steps * kind.default / 6, kind.low), kind.high)
            self.set_noises((replace(first, amount=round(amount, 4)), *others))

    def cycle_filter(self, steps: int) -> None:
        every, settings = [each.name for each in available()], self.state.settings
        name = every[(every.index(settings.filter) + steps) % len(every)]
        self.set(settings=replace(settings, filter=name, params={}))

    def displayed(self, shown: DisplayFrame, draw_seconds: float) -> None:
        """The window has put `shown` on the screen."""
        if shown is self.latest:
            return
        before, self.latest, now = self.latest, shown, perf_counter()
        if before is None:  # any sooner would hold up the window and its first picture
            self.in_background(shrink.warm_up, lambda _: None)
        self.meter.add(shown, now, draw_seconds)
        alike = (
            before and before.generation == shown.generation and before.stand_in == shown.stand_in
        )
        if not alike or shown.pace is None or now - self._read_at > _READING_SECONDS:
            self._read()

    def poll(self) -> None:
        super().poll()
        stalled = perf_counter() - self._read_at > 2 * _READING_SECONDS
        if stalled and self.state.shown is not self.latest:
            self._read()
        self.outputs.poll()

    def close(self) -> None:
        """Finish any recording, and join every thread."""
        self.forget_watchers()
        self._compiler.abandon()
        self.outputs.cancel_export()
        self.outputs.stop_recording()
        self.player.close()
        self.finish_jobs()
        self._compiler.close()

    def _read(self) -> None:
        self._read_at = perf_counter()
        self.set(shown=self.latest, readings=self.meter.readings(self.latest))

    def _hear_later(self, news: News) -> None:
        self.later(partial(self._hear, news))

    def _hear(self, news: News) -> None:
        match news:
            case Opened():
                self._opened(news)
            case NotOpened() if news.request is self.state.asked:
                state = self.state
                self.source_failed |= state.source is None
                if state.source:
                    state = _with_noise_for(state.source.request, state)
                self.put(replace(state, opening=False))
                self.fail(news.error)
            case Stopped():
                self.set(playing=False)
                if news.error:
                    self.source_failed = True
                    self.fail(news.error)
                if news.error or not self.state.seekable:
                    self.outputs.stop_recording()
            case Noted():
                self.tell(news.text, echo=True)

    def _opened(self, source: Opened) -> None:
        state, self.source_failed = self.state, False
        recent = state.recent
        if not (source.request.is_camera or source.request.is_demo or source.request.name == "-"):
            name = source.kept_name
            recent = (name, *(each for each in recent if each != name))[:_MOST_RECENT]
        self.set(
            source=source,
            opening=source.request is not state.asked,
            playing=True,
            recent=recent,
            pointer=None,
            view=replace(state.view, viewport=Viewport()),
            # Earlier sources' troubles are over.
            notices=tuple(each for each in state.notices if not (state.source and each.failure)),
        )
        if reason := defects.misfit(self.state):
            self.source_failed = True
            self.fail(DesaltError(reason))


def _with_noise_for(request: Request, state: State) -> State:
    """The demo brings noise. A camera keeps that, but the user's footage has damage of its own."""
    noises = state.settings.noises
    if request.is_demo and not noises and state.asked:
        return replace(
            state, settings=replace(state.settings, noises=state.demo_noise), noise_is_demos=True
        )
    if state.noise_is_demos and not (request.is_demo or request.is_camera):
        return replace(state, settings=replace(state.settings, noises=()), noise_is_demos=False)
    return state
