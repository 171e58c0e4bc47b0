"""Opening a source, and all that changes with it."""

from dataclasses import replace
from functools import partial

from desalt.filters.registry import DEFAULT

from ..errors import DesaltError
from ..media.read.cameras import CameraMode
from ..playback.commands import Request
from ..playback.events import Noted, NotOpened, Opened, PlayerEvent, Stopped
from .cameras import Cameras
from .damage import defects
from .damage.finder import DefectFinder
from .editing.edit_files import EditFiles
from .render.framing import Viewport
from .saving.captures import Captures
from .state import MOST_RECENT, State
from .store import Store


class SourceOpener:
    def __init__(
        self, store: Store, captures: Captures, finder: DefectFinder, edit_files: EditFiles
    ) -> None:
        self._store, self._captures, self._finder = store, captures, finder
        self._edit_files = edit_files
        self.failed = False
        """Whether no source could be opened, or the present one has broken down."""
        self.cameras = Cameras(store, self._request)

    def open(self, name: str, mode: CameraMode | None = None) -> None:
        self.cameras.set_lost(False)
        self._request(name, mode)

    def hear(self, event: PlayerEvent) -> None:
        store, state = self._store, self._store.state
        match event:
            case Opened():
                self._opened(event)
            case NotOpened() if event.request is state.asked:
                self.failed |= state.source is None
                if state.source:
                    state = _with_noise_for(state.source.request, state)
                store.put(replace(state, opening=False))
                store.fail(event.error)
            case Stopped():
                store.set(playing=False)
                if event.error:
                    self.failed = True
                    self.cameras.set_lost(state.on_camera and event.at_source)
                    store.fail(event.error)
                if event.error or not state.seekable:
                    self._captures.stop_recording()
                    self._finder.source_ended()
            case Noted():
                store.tell(event.text, echo=True)

    def _request(self, name: str, mode: CameraMode | None) -> None:
        request = Request(name, mode)
        self._captures.stop_recording()
        state = _with_noise_for(request, self._store.state)
        self._store.put(replace(state, asked=request, opening=True))

    def _opened(self, source: Opened) -> None:
        store, request, self.failed = self._store, source.request, False
        state = self._edit_files.switched(store.state, source)
        recent, state = state.recent, state if request.is_demo else _after_trial(state)
        if not (request.is_camera or request.is_demo or request.name == "-"):
            name = source.kept_name
            recent = (name, *(each for each in recent if each != name))[:MOST_RECENT]
        over = [e for e in state.notices if state.source and (e.failure or e.offer)]
        state = state.changed(
            source=source,
            opening=request is not state.asked,
            playing=True,
            recent=recent,
            pointer=None,
            in_point=None,
            out_point=None,
            zoomed_span=None,
            view=replace(state.view, viewport=Viewport()),
            notices=tuple(each for each in state.notices if each not in over),
        )
        store.put(_on_fitting_page(state))
        if reason := defects.misfit(store.state):
            self.failed = True
            store.fail(DesaltError(reason))
        self._edit_files.offer()
        if request.is_camera and state.demo.noise_is_demos:
            text = "The demo's noise is being added to your camera's picture."
            store.offer(text, "Drop the noise", partial(_drop_noise, store))


def _drop_noise(store: Store) -> None:
    store.put(_on_fitting_page(_after_trial(_without_noise(store.state))))


def _without_noise(state: State) -> State:
    return state.changed(settings=replace(state.settings, noises=()), noise_is_demos=False)


def _after_trial(state: State) -> State:
    if state.demo.filter_on_trial and not state.settings.noises:
        return state.changed(settings=state.settings.with_filter(DEFAULT), filter_on_trial=False)
    return state


def _on_fitting_page(state: State) -> State:
    settings = state.settings
    is_published = not settings.repairs and settings.filter != "none"
    return state.changed(experimenting=bool(settings.noises or is_published or state.rival))


def _with_noise_for(request: Request, state: State) -> State:
    """The demo brings noise. A camera keeps that, but the user's footage has damage of its own."""
    if request.is_demo and not state.settings.noises and state.asked:
        noisy = replace(state.settings, noises=state.demo.demo_noise)
        return state.changed(settings=noisy, noise_is_demos=True)
    if state.demo.noise_is_demos and not (request.is_demo or request.is_camera):
        return _without_noise(state)
    return state
