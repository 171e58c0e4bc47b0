"""What the window's controls do: each changes the state, and the player follows the state."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from time import perf_counter

from desalt.filters.noise import KINDS, Noise
from desalt.filters.registry import DEFAULT, available

from ..errors import DesaltError
from ..media.read.cameras import CameraMode
from ..playback.compiler import CompilerWatch
from ..playback.display_frame import DisplayFrame
from ..playback.meter import Meter
from ..playback.orders import News, Noted, NotOpened, Opened, Request, Stopped
from ..playback.player import Player
from ..stream.settings import Settings
from .cameras import Cameras
from .damage import defects
from .damage.finder import DefectFinder
from .damage.hints import Hints
from .damage.scan import DamageScan
from .render import shrink
from .render.framing import Viewport
from .saving.exports import Exports
from .saving.outputs import Outputs
from .sound import Sound
from .state import MOST_RECENT, SPEEDS, State
from .store import Store

_GRAINS = "gaussian", "speckle"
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
        self.exports, self.cameras = Exports(self, self.open), Cameras(self, self._request)
        self.scan, self.finder = DamageScan(self), DefectFinder(self, self.player)
        self.hints, self.sound = Hints(self, self.scan), Sound(self)

    def open(self, name: str, mode: CameraMode | None = None) -> None:
        self.cameras.set_lost(False)
        self._request(name, mode)

    def seek(self, time: Fraction) -> None:
        if self.state.seekable:
            self.player.seek(time)

    def go_to(self, number: int) -> None:
        if source := self.state.source:
            self.seek(source.time_in(number))

    def go_to_damage(self, direction: int) -> None:
        """Pause on the next (1), the previous (-1) or the worst (0) damaged frame."""
        if not (self.latest and self.state.source):
            return
        here = self.state.source.number_at(self.latest.time)
        number = self.scan.neighbour(here, direction) if direction else self.scan.worst()
        if number is not None:
            self.set(playing=False)
            self.go_to(number)
        so_far = "" if self.scan.done else " so far: the search is still running"
        if number is None:
            where = ("", " after this one", " before this one")[direction]
            self.tell(f"No damaged frame has been found{where}{so_far}.")
        elif so_far and not direction:
            self.tell(f"This is the worst frame{so_far}.")

    def set_in_point(self) -> None:
        """Make the frame on show the first to export."""
        if self.latest and (source := self.state.source):
            start, end = self.latest.time - source.info.start, self.state.out_point
            self.set(in_point=start, out_point=end if end and end > start else None)

    def set_out_point(self) -> None:
        """Make the frame on show the last to export."""
        if self.latest and (source := self.state.source):
            start, time = self.state.in_point, self.latest.time - source.info.start
            duration = self.latest.result.original.duration
            end = time + duration - min(duration / 10, Fraction(1, 1000))  # times are rounded
            self.set(in_point=start if start and start < end else None, out_point=end)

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

    def add_noise(self) -> None:
        """Impulses first; then sensor noise, which goes before them, as in a camera."""
        noises = self.state.settings.noises
        kinds = [each.kind for each in noises]
        wanted = ("gaussian", "salt-pepper") if noises else ("salt-pepper",)
        name = next((each for each in wanted if each not in kinds), "random")
        new = Noise(name, KINDS[name].default)
        self.set_noises((new, *noises) if name == "gaussian" else (*noises, new))

    def nudge_noise(self, steps: int) -> None:
        """Raise or lower the first impulse noise by a sixth of its kind's usual amount a step."""
        if self.state.settings.noises or steps > 0:
            noises = [*self.state.settings.noises] or [replace(self.state.demo_noise[0], amount=0)]
            place = next((n for n, each in enumerate(noises) if each.kind not in _GRAINS), 0)
            kind = KINDS[noises[place].kind]
            amount = min(max(noises[place].amount + steps * kind.default / 6, kind.low), kind.high)
            noises[place] = replace(noises[place], amount=round(amount, 4))
            self.set_noises(tuple(noises))

    def choose_filter(self, name: str) -> None:
        """Between `auto` and `dust` the parameters carry over."""
        old = self.state.settings
        new = replace(old, filter=name, params={})
        if old.repairs and new.repairs:
            new = new.with_params(**{key: v for key, v in old.params.items() if new.has(key)})
        self.use_filter(new)

    def use_filter(self, chosen: Settings) -> None:
        """Take a filter and its parameters, as the user's choice."""
        state = self.state
        trying = bool(state.settings.noises or (state.source and state.source.request.is_demo))
        is_new = chosen.filter != state.settings.filter
        self.set(
            settings=replace(state.settings, filter=chosen.filter, params=chosen.params),
            filter_on_trial=trying and not chosen.repairs and (is_new or state.filter_on_trial),
        )

    def cycle_filter(self, steps: int) -> None:
        every = [each.name for each in available()]
        self.choose_filter(every[(every.index(self.state.settings.filter) + steps) % len(every)])

    def set_play_effort(self, effort: str | None) -> None:
        self.set(settings=self.state.settings.without_effort(), play_effort=effort)

    def displayed(self, shown: DisplayFrame, draw_seconds: float) -> None:
        """The window has put `shown` on the screen."""
        if shown is self.latest:
            return
        before, self.latest, now = self.latest, shown, perf_counter()
        if before is None:  # any sooner would hold up the window and its first picture
            self.in_background(shrink.warm_up, lambda _: None)
        self.meter.add(shown, now, draw_seconds)
        self.sound.follow(shown)
        if shown.generation == self.player.generation and not self.state.opening:
            self.scan.note(shown)
            self.hints.note(shown)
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
        self.cameras.poll()
        self.hints.poll()

    def close(self) -> None:
        """Finish any recording, and join every thread."""
        self.forget_watchers()
        self._compiler.abandon()
        self.cameras.set_lost(False)
        self.finder.cancel()
        for part in (self.exports, self.scan, self.sound):
            part.close()
        self.outputs.stop_recording()
        self.player.close()
        self.finish_jobs()
        self._compiler.close()

    def _request(self, name: str, mode: CameraMode | None) -> None:
        request = Request(name, mode)
        self.outputs.stop_recording()
        self.put(replace(_with_noise_for(request, self.state), asked=request, opening=True))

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
                    self.cameras.set_lost(self.state.on_camera and news.at_source)
                    self.fail(news.error)
                if news.error or not self.state.seekable:
                    self.outputs.stop_recording()
                    self.finder.source_ended()
            case Noted():
                self.tell(news.text, echo=True)

    def _opened(self, source: Opened) -> None:
        state, self.source_failed = self.state, False
        recent, settings = state.recent, state.settings
        trial_ends = state.filter_on_trial and not (settings.noises or source.request.is_demo)
        if not (source.request.is_camera or source.request.is_demo or source.request.name == "-"):
            name = source.kept_name
            recent = (name, *(each for each in recent if each != name))[:MOST_RECENT]
        self.set(
            source=source,
            opening=source.request is not state.asked,
            playing=True,
            recent=recent,
            settings=replace(settings, filter=DEFAULT, params={}) if trial_ends else settings,
            filter_on_trial=state.filter_on_trial and not trial_ends,
            pointer=None,
            in_point=None,
            out_point=None,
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
