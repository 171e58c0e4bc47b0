"""A widget that shows the player's display frames, which a renderer has already scaled for it."""

from collections.abc import Callable
from typing import cast

from PyQt6.QtCore import QEvent, Qt, pyqtSignal
from PyQt6.QtGui import QColor, QImage, QPainter, QPaintEvent, QResizeEvent
from PyQt6.QtWidgets import QWidget

from ...playback.display_frame import Pane
from ...viewer.render.renderer import Rendered, Renderer
from ...viewer.session import Session
from ...viewer.state import State
from ...viewer.view import CanvasView, View

_GAP = 6


class Screen(QWidget):
    """A widget that shows display frames.

    By itself it paints bare panes on black. `stop` must be called before it goes.
    """

    _ready = pyqtSignal(arguments=[])

    def __init__(self, session: Session, view: Callable[[State], View]) -> None:
        super().__init__()
        self.session, self._view = session, view
        self.rendered: Rendered | None = None
        self._renderer: Renderer | None = None
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self._ready.connect(self._collect)
        session.watch(view, lambda _: self._stage())

    @property
    def canvas_view(self) -> CanvasView:
        ratio = self.devicePixelRatioF()
        size = round(self.width() * ratio), round(self.height() * ratio)
        return CanvasView(self._view(self.session.state), size, round(_GAP * ratio))

    def start(self) -> None:
        if self._renderer is None:
            self._renderer = Renderer(self._ready.emit)
            self.session.player.watch(self._renderer.show)
            if self.session.display.latest:
                self._renderer.show(self.session.display.latest)
            self._stage()

    def stop(self) -> None:
        if self._renderer:
            self.session.player.unwatch(self._renderer.show)
            self._renderer.close()
            self._renderer = self.rendered = None

    def present(self, rendered: Rendered) -> None:
        self.rendered = rendered
        self.update()

    def paint(self, painter: QPainter, event: QPaintEvent) -> None:
        """The painter's unit is the device pixel."""
        painter.fillRect(0, 0, *self.canvas_view.size, QColor("black"))
        if rendered := self.rendered:
            for pane, cell in zip(rendered.images, rendered.framing.cells, strict=True):
                painter.drawImage(cell.x, cell.y, self.image(rendered, pane))

    @staticmethod
    def image(rendered: Rendered, pane: Pane) -> QImage:
        """It borrows the memory of `rendered`, and must not outlive it."""
        array = rendered.images[pane]
        height, width, _ = array.shape
        return QImage(cast(bytes, array.data), width, height, QImage.Format.Format_RGB32)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        assert event is not None
        with QPainter(self) as painter:
            painter.scale(1 / self.devicePixelRatioF(), 1 / self.devicePixelRatioF())
            self.paint(painter, event)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._stage()

    def event(self, event: QEvent | None) -> bool:
        if event and event.type() == QEvent.Type.DevicePixelRatioChange:
            self._stage()
        return super().event(event)

    def _stage(self) -> None:
        if self._renderer:
            self._renderer.stage(self.canvas_view)

    def _collect(self) -> None:
        finished = self._renderer.finished.take() if self._renderer else None
        if isinstance(finished, Exception):
            self.session.fail(finished)
        elif finished:
            self.present(finished)
