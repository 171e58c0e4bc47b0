"""Scales display frames to a canvas on a thread of its own: the window only copies pixels."""

from collections.abc import Callable
from dataclasses import dataclass
from threading import Lock, Thread
from time import perf_counter

from desalt.filters.picture import Array

from ...media.pixels.convert import Levels
from ...playback.display_frame import DisplayFrame, Pane
from ..view import CanvasView
from .framing import Framing
from .images import Images, brighten
from .scaling import scale_to_cell
from .slot import Slot


@dataclass(frozen=True, eq=False)
class Rendered:
    shown: DisplayFrame
    canvas_view: CanvasView
    framing: Framing
    images: dict[Pane, Array]
    """Contiguous BGRA, each the size of a cell, in the order of the panes."""
    levels: Levels | None
    seconds: float


class Renderer:
    """Renders the newest frame for the newest view. `ready` says that `finished` is filled."""

    def __init__(self, ready: Callable[[], None]) -> None:
        self.finished: Slot[Rendered | Exception] = Slot()
        self._ready = ready
        self._wanted: Slot[tuple[DisplayFrame, CanvasView]] = Slot()
        self._lock = Lock()
        self._shown: DisplayFrame | None = None
        self._canvas_view: CanvasView | None = None
        self._thread = Thread(target=self._run, name="desalt-renderer")
        self._thread.start()

    def show(self, shown: DisplayFrame) -> None:
        self._want(shown, None)

    def stage(self, canvas_view: CanvasView) -> None:
        self._want(None, canvas_view)

    def close(self) -> None:
        self._wanted.close()
        self._thread.join()

    def _want(self, shown: DisplayFrame | None, canvas_view: CanvasView | None) -> None:
        with self._lock:
            if shown and self._shown and shown.generation < self._shown.generation:
                return
            self._shown, self._canvas_view = shown or self._shown, canvas_view or self._canvas_view
            if self._shown and self._canvas_view:
                self._wanted.put((self._shown, self._canvas_view))

    def _run(self) -> None:
        images = Images()
        while wanted := self._wanted.wait():
            try:
                self.finished.put(_render(*wanted, images))
            except Exception as error:
                self.finished.put(error)
            self._ready()


def _render(shown: DisplayFrame, canvas_view: CanvasView, images: Images) -> Rendered:
    began, framing = perf_counter(), canvas_view.framing(shown)
    images.load(shown, canvas_view.view.stretch)
    scaled = {}
    for pane in canvas_view.view.panes(shown):
        image = scale_to_cell(tuple(map(framing.orientation.upright, images.of(pane))), framing)
        scaled[pane] = brighten(image) if pane is Pane.REMOVED else image
    return Rendered(shown, canvas_view, framing, scaled, images.levels, perf_counter() - began)
