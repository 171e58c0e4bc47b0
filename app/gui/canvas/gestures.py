"""What the mouse and the keys do on the canvas: zoom, pan, wipe, point, mark and brush."""

from enum import Enum, auto

from PyQt6.QtCore import QEvent, QObject, QPointF, Qt
from PyQt6.QtGui import QMouseEvent, QWheelEvent
from PyQt6.QtWidgets import QApplication

from ...viewer.damage import defects
from ...viewer.render.defect_layer import MARK_SIDE
from ...viewer.render.framing import Framing
from ...viewer.view import Mode
from .canvas import Canvas

_NOTCH = 120  # Qt's unit for one click of a wheel
_WIPE_GRIP = 18
_PAN_SHARE = 0.2
_LEFT, _RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
_MIDDLE = Qt.MouseButton.MiddleButton


class _Drag(Enum):
    UNDECIDED = auto()
    PAN = auto()
    WIPE = auto()


class Gestures(QObject):
    def __init__(self, canvas: Canvas) -> None:
        QObject.__init__(self, canvas)
        self._canvas, self._session = canvas, canvas.session
        self._drag: _Drag | None = None
        self._pressed: tuple[QPointF, Framing] | None = None
        self._stroke: defects.Stroke | None = None
        self._turned = 0
        self._aim: Framing | None = None
        self._left_by_wheel: object = None
        canvas.setMouseTracking(True)
        QObject.installEventFilter(canvas, self)

    def zoom(self, direction: int) -> None:
        if framing := self._canvas.framing:
            self._session.set_view(viewport=framing.zoomed(framing.next_zoom(direction)))

    def actual_size(self) -> None:
        if framing := self._canvas.framing:
            self._session.set_view(viewport=framing.zoomed(1))

    def pan(self, right: int, down: int) -> None:
        if framing := self._canvas.framing:
            cell = framing.cells[0]
            viewport = framing.panned(
                -right * cell.width * _PAN_SHARE, -down * cell.height * _PAN_SHARE
            )
            self._session.set_view(viewport=viewport)

    def move_pointer(self, right: int, down: int) -> None:
        """Move by pixels as they are seen. The first move starts in the middle of the pane."""
        if framing := self._canvas.framing:
            cell, turned = framing.cells[0], framing.orientation
            middle = framing.pixel_at(cell.x + cell.width / 2, cell.y + cell.height / 2)
            if (pointer := self._session.state.pointer) is None:
                self._session.set(pointer=middle)
                return
            (x, y), (width, height) = turned.seen(*pointer), turned.size
            x, y = min(max(x + right, 0), width - 1), min(max(y + down, 0), height - 1)
            self._session.set(pointer=turned.stored(x, y))
            across, below = framing.place_of(*turned.stored(x, y))
            if not cell.holds(cell.x + across, cell.y + below):
                centred = framing.panned(cell.width / 2 - across, cell.height / 2 - below)
                self._session.set_view(viewport=centred)

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        if isinstance(event, QWheelEvent):
            self._wheel(event)
        elif isinstance(event, QMouseEvent) and (framing := self._canvas.framing):
            self._mouse(event, framing)
        elif event and event.type() == QEvent.Type.Leave:
            self._session.set(pointer=None)
        return False

    def _wheel(self, event: QWheelEvent) -> None:
        """Zoom about what was under the pointer when the wheel began to turn."""
        place = self._place(event.position())
        if self._left_by_wheel != (place, self._canvas.framing):
            self._aim = self._canvas.framing
        self._turned += event.angleDelta().y()
        notches = int(self._turned / _NOTCH)
        self._turned -= notches * _NOTCH
        for _ in range(abs(notches)):
            self.zoom(notches)
        if notches and self._aim and (framing := self._canvas.framing):
            self._session.set_view(viewport=framing.pinned(self._aim, *place))
        self._left_by_wheel = place, self._canvas.framing

    def _mouse(self, event: QMouseEvent, framing: Framing) -> None:
        place, state = self._place(event.position()), self._session.state
        if event.type() == QEvent.Type.MouseMove:
            self._move(event.position(), framing)
        elif self._stroke:
            self._stroke = None
        elif event.button() not in (_LEFT, _MIDDLE) and not self._brushes(event):
            return
        elif self._brushes(event) and not self._grips_wipe(place[0], framing):
            shifted = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
            self._stroke = defects.Stroke(self._session, erase=shifted or event.button() == _RIGHT)
            self._pressed = event.position(), framing
            self._move(event.position(), framing)
        elif event.type() == QEvent.Type.MouseButtonRelease:
            if (
                self._drag is _Drag.UNDECIDED
                and state.marking
                and event.button() == _LEFT
                and (pixel := framing.pixel_at(*place))
            ):
                reach = MARK_SIDE * self._canvas.devicePixelRatioF() / 2 / framing.zoom
                defects.toggle(self._session, *pixel, reach=int(reach - 0.5))
            self._drag = None
        elif event.type() == QEvent.Type.MouseButtonDblClick and not state.marking:
            self._session.set(full_screen=not state.full_screen)
        else:
            self._pressed = event.position(), framing
            self._drag = _Drag.WIPE if self._grips_wipe(place[0], framing) else _Drag.UNDECIDED
            self._move(event.position(), framing)

    def _move(self, position: QPointF, framing: Framing) -> None:
        place, cell = self._place(position), framing.cells[0]
        if self._stroke:
            # Within the pane where it began, or a stroke into the next would cross the picture.
            start = self._place(self._pressed[0]) if self._pressed else place
            within = any(each.holds(*start) and each.holds(*place) for each in framing.cells)
            self._stroke.move_to(framing.pixel_at(*place) if within else None)
        elif self._drag is _Drag.WIPE:
            self._session.set(wipe=min(max((place[0] - cell.x) / cell.width, 0), 1))
        elif self._drag and self._pressed:
            moved, began = position - self._pressed[0], self._pressed[1]
            if (
                self._drag is _Drag.PAN
                or moved.manhattanLength() >= QApplication.startDragDistance()
            ):
                self._drag = _Drag.PAN
                self._session.set_view(viewport=began.panned(*self._place(moved)))
        if self._drag is not _Drag.PAN:
            self._session.set(pointer=framing.pixel_at(*place))
        self._canvas.setCursor(self._cursor(place[0], framing))

    def _brushes(self, event: QMouseEvent) -> bool:
        state, pressed = self._session.state, event.type() != QEvent.Type.MouseButtonRelease
        return pressed and state.marking and state.brushing and event.button() in (_LEFT, _RIGHT)

    def _grips_wipe(self, x: float, framing: Framing) -> bool:
        """Anywhere will do while there is nothing to pan or to mark."""
        state = self._session.state
        near = (
            abs(x - self._canvas.wipe_place(framing))
            <= _WIPE_GRIP * self._canvas.devicePixelRatioF()
        )
        idle = framing.zoom <= framing.fit and not state.marking
        return state.view.mode is Mode.WIPE and (near or idle)

    def _cursor(self, x: float, framing: Framing) -> Qt.CursorShape:
        if self._drag is _Drag.PAN:
            return Qt.CursorShape.ClosedHandCursor
        if self._grips_wipe(x, framing):
            return Qt.CursorShape.SplitHCursor
        return (
            Qt.CursorShape.CrossCursor
            if self._session.state.pointer
            else Qt.CursorShape.ArrowCursor
        )

    def _place(self, position: QPointF) -> tuple[float, float]:
        ratio = self._canvas.devicePixelRatioF()
        return position.x() * ratio, position.y() * ratio
