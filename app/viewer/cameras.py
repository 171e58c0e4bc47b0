"""Keeps the list of cameras, and picks up one that was unplugged when it comes back."""

from collections.abc import Callable
from time import monotonic

from ..media.read.cameras import Camera, CameraMode, default_camera, list_cameras
from .state import State
from .store import Store

_LOOK_SECONDS = 1.0


def camera_in_use(state: State) -> Camera | None:
    name = state.source.request.name if state.source else ""
    if name == "camera":
        return default_camera(state.cameras)
    return next((each for each in state.cameras if each.source == name), None)


class Cameras:
    def __init__(self, store: Store, reopen: Callable[[str, CameraMode | None], None]) -> None:
        self._store, self._reopen = store, reopen
        self._name: str | None = None
        """Of the camera last in use, whose number may be another when it comes back."""
        self._lost, self._looking, self._looked_at = False, False, 0.0
        store.watch(lambda state: state.source, lambda _: self.set_lost(False))
        store.watch(camera_in_use, self._remember)
        self.look()

    def look(self) -> None:
        if not self._looking:
            self._looking = True
            self._store.in_background(list_cameras, self._found)

    def set_lost(self, lost: bool) -> None:
        self._lost, self._looked_at = lost, monotonic()

    def poll(self) -> None:
        if self._lost and monotonic() > self._looked_at + _LOOK_SECONDS:
            self.look()

    def _remember(self, camera: Camera | None) -> None:
        if camera and not self._lost:
            self._name = camera.name

    def _found(self, cameras: list[Camera]) -> None:
        self._looking, self._looked_at = False, monotonic()
        self._store.set(cameras=tuple(cameras))
        state = self._store.state
        back = next((each for each in cameras if each.name == self._name), None)
        back = back if self._name else default_camera(cameras)
        if self._lost and back and state.source and not state.opening:
            self._reopen(back.source, state.source.request.mode)
