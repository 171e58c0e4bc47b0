"""Scales shots to a canvas on a thread of its own, so that the window has only to copy pixels."""

from collections.abc import Callable
from dataclasses import dataclass
from threading import Lock, Thread
from time import perf_counter

from desalt.filters.picture import Array

from ...media.pixels.convert import Levels
from ...playback.display_frame import Pane, Shot
from ..view import Scene
from .framing import Framing
from .images import Images, brighten
from .scaling import scale_to_cell
from .slot import Slot


@dataclass(frozen=True, eq=False)
class Rendered:
    shot: Shot
    scene: Scene
    framing: Framing
    images: dict[Pane, Array]
    """Contiguous BGRA, each the size of a cell, in the order of the panes."""
    levels: Levels | None
    seconds: float


class Renderer:
    """Always works on the newest shot and scene. `ready` says that `finished` has been filled."""

    def __init__(self, ready: Callable[[], None]) -> None:
        self.finished: Slot[Rendered | Exception] = Slot()
        self._ready = ready
        self._wanted: Slot[tuple[Shot, Scene]] = Slot()
        self._lock = Lock()
        self._shot: Shot | None = None
        self._scene: Scene | None = None
        self._thread = Thread(target=self._run, name="desalt-renderer")
        self._thread.start()

    def show(self, shot: Shot) -> None:
        self._want(shot, None)

    def stage(self, scene: Scene) -> None:
        self._want(None, scene)

    def close(self) -> None:
        self._wanted.close()
        self._thread.join()

    def _want(self, shot: Shot | None, scene: Scene | None) -> None:
        with self._lock:
            if shot and self._shot and shot.generation < self._shot.generation:
                return
            self._shot, self._scene = shot or self._shot, scene or self._scene
            if self._shot and self._scene:
                self._wanted.put((self._shot, self._scene))

    def _run(self) -> None:
        images = Images()
        while wanted := self._wanted.wait():
            try:
                self.finished.put(_render(*wanted, images))
            except Exception as error:
                self.finished.put(error)
            self._ready()


def _render(shot: Shot, scene: Scene, images: Images) -> Rendered:
    began, framing = perf_counter(), scene.framing(shot)
    images.load(shot, scene.view.stretch)
    scaled = {}
    for pane in scene.view.panes(shot):
        image = scale_to_cell(framing.orientation.upright(images.of(pane)), framing)
        scaled[pane] = brighten(image) if pane is Pane.REMOVED else image
    return Rendered(shot, scene, framing, scaled, images.levels, perf_counter() - began)
