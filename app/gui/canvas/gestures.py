"""What the mouse and the keys do on the canvas: zoom, pan, wipe, point, and work a tool."""

from enum import Enum, auto

from PyQt6.QtCore import QEvent, QObject, QPointF, Qt
from PyQt6.QtGui import QMouseEvent, QWheelEvent
from PyQt6.QtWidgets import QApplication

from ...viewer.editing.tool_hand import ToolHand
from ...viewer.render.defect_layer import MARK_SIDE
from ...viewer.render.framing import Framing
from ...viewer.view import Mode
from ..controls.basic import NOTCH
from .canvas import PaneCanvas

_WIPE_GRIP = 18
_PAN_SHARE = 0.2
_LEFT, _RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
_MIDDLE = Qt.MouseButton.MiddleButton


class _Drag(Enum):
    UNDECIDED = auto()
    PAN = auto()
    WIPE = auto()
    TOOL = auto()


class Gestures(QObject):
    def __init__(self, canvas: PaneCanvas) -> None:
        QObject.__init__(self, canvas)
        self._canvas, self._session = canvas, canvas.session
        self._drag: _Drag | None = None
        self._pressed: tuple[QPointF, Framing] | None = None
        self._tools = ToolHand(self._session, self._session.display)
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

    def use_tool(self) -> None:
        """As a click on the pixel under the pointer does."""
        pointer = self._session.state.pointer
        if self._tools.press(pointer, erases=False):
            self._tools.move(pointer, inside=True, is_far=False)
        self._tools.release(pointer, 0)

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
        notches = int(self._turned / NOTCH)
        self._turned -= notches * NOTCH
        for _ in range(abs(notches)):
            self.zoom(notches)
        if notches and self._aim and (framing := self._canvas.framing):
            self._session.set_view(viewport=framing.pinned(self._aim, *place))
        self._left_by_wheel = place, self._canvas.framing

    def _mouse(self, event: QMouseEvent, framing: Framing) -> None:
        place, state, kind = self._place(event.position()), self._session.state, event.type()
        if kind == QEvent.Type.MouseMove:
            self._move(event.position(), framing)
        elif kind == QEvent.Type.MouseButtonRelease:
            if self._drag in (_Drag.UNDECIDED, _Drag.TOOL) and event.button() != _MIDDLE:
                reach = MARK_SIDE * self._canvas.devicePixelRatioF() / 2 / framing.zoom
                self._tools.release(framing.pixel_at(*place), int(reach - 0.5))
            self._drag = None
        elif kind == QEvent.Type.MouseButtonDblClick and not state.editing.tool:
            if event.button() == _LEFT:
                self._session.set(full_screen=not state.chrome.full_screen)
        elif drag := self._drag_for(event, framing):
            self._pressed, self._drag = (event.position(), framing), drag
            self._move(event.position(), framing)

    def _drag_for(self, press: QMouseEvent, framing: Framing) -> _Drag | None:
        place, button = self._place(press.position()), press.button()
        if button in (_LEFT, _MIDDLE) and self._grips_wipe(place[0], framing):
            return _Drag.WIPE
        shifted = bool(press.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        erases = shifted or button == _RIGHT
        if button in (_LEFT, _RIGHT) and self._tools.press(framing.pixel_at(*place), erases):
            return _Drag.TOOL
        return _Drag.UNDECIDED if button in (_LEFT, _MIDDLE) else None

    def _move(self, position: QPointF, framing: Framing) -> None:
        place, cell = self._place(position), framing.cells[0]
        if self._drag is _Drag.WIPE:
            self._session.set(wipe=min(max((place[0] - cell.x) / cell.width, 0), 1))
        elif self._drag and self._pressed:
            moved, began = position - self._pressed[0], self._pressed[1]
            is_far = moved.manhattanLength() >= QApplication.startDragDistance()
            if self._drag is _Drag.TOOL:
                # Within the pane where it began, or a stroke into the next would cross the picture.
                start = self._place(self._pressed[0])
                own = next((each for each in framing.cells if each.holds(*start)), cell)
                edge = framing.pixel_at(*own.nearest(*place))
                self._tools.move(edge, inside=own.holds(*place), is_far=is_far)
            elif self._drag is _Drag.PAN or is_far:
                self._drag = _Drag.PAN
                self._session.set_view(viewport=began.panned(*self._place(moved)))
        if self._drag is not _Drag.PAN:
            self._session.set(pointer=framing.pixel_at(*place))
        self._canvas.setCursor(self._cursor(place[0], framing))

    def _grips_wipe(self, x: float, framing: Framing) -> bool:
        """Anywhere will do while there is nothing to pan or to mark."""
        state = self._session.state
        near = (
            abs(x - self._canvas.wipe_place(framing))
            <= _WIPE_GRIP * self._canvas.devicePixelRatioF()
        )
        idle = framing.zoom <= framing.fit and not state.editing.tool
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
