"""The main window, which puts the parts together."""

from functools import partial

from PyQt6.QtCore import QEvent, QObject, Qt, QTimer, pyqtSignal
from PyQt6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication, QKeyEvent
from PyQt6.QtWidgets import QAbstractButton, QApplication, QMainWindow, QWidget

from ..viewer.session import Session
from ..viewer.state import State
from ..viewer.state_parts import Theme
from .actions import Actions
from .bare_window import BareWindow
from .bars.export_list import ExportList
from .bars.messages import Messages
from .bars.status_bar import StatusBar
from .bars.top_bar import TopBar
from .bars.transport import Transport
from .canvas.canvas import PaneCanvas
from .canvas.gestures import Gestures
from .canvas.overlays import caption_strip
from .commands import menus
from .controls.basic import column, row
from .dialogs.asking import present
from .dialogs.dialogs import Dialogs
from .dialogs.keys import KeysDialog
from .icons import application_icon
from .panels.panel import Panel
from .theme import apply_theme
from .words import short_name

_POLL_MILLISECONDS = 50
_SCREEN_SHARE = 0.88
_KEY = Qt.Key
_MOVING_KEYS = {
    *(_KEY.Key_Left, _KEY.Key_Right, _KEY.Key_Up, _KEY.Key_Down),
    *(_KEY.Key_PageUp, _KEY.Key_PageDown, _KEY.Key_Home, _KEY.Key_End),
}


class Window(QMainWindow):
    """The main window.

    Closing it closes its session.
    """

    gone = pyqtSignal(arguments=[])

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        apply_theme(session.state.chrome.theme)
        self.setWindowIcon(application_icon())
        self.setAcceptDrops(True)
        self.canvas, self.bare = PaneCanvas(session), BareWindow(session)
        self.bare.setWindowIcon(self.windowIcon())
        self._dialogs = Dialogs(self, session)
        table = menus(
            session,
            self._dialogs,
            Gestures(self.canvas),
            close=self.close,
            escape=self._escape,
            list_keys=lambda: present(KeysDialog(self, self._actions)),
            type_frame=lambda: self._transport.type_frame(),
        )
        self._actions = Actions(self, session, table)
        self.bare.addActions(self.actions())
        self._top, self._transport = (
            TopBar(session, self._actions),
            Transport(session, self._actions),
        )
        self._panel, self._status = Panel(session, self._actions), StatusBar(session)
        self._under = Messages(session), ExportList(session)
        session.captures.caption = lambda *strip: (
            caption_strip(*strip) if session.state.chrome.overlays else None
        )
        stage = column(self.canvas, *self._under, self._transport, spacing=0)
        stage.setStretch(0, 1)
        middle = QWidget()
        middle.setLayout(column(self._top, row(stage, self._panel, spacing=0), spacing=0))
        self.setCentralWidget(middle)
        self.setStatusBar(self._status)
        self._take_size()
        self._follow_state()
        self.installEventFilter(self)
        self.timer = QTimer(self)
        self.timer.timeout.connect(self._poll)
        self.timer.start(_POLL_MILLISECONDS)
        self.canvas.setFocus()
        self.canvas.start()

    def shut(self) -> None:
        """Close without a question."""
        if self.timer.isActive():
            self.timer.stop()
            if not (self.isFullScreen() or self.isMaximized()):
                self.session.set(size=(self.width(), self.height()))
            self.session.set(bare=False)
            self.hide()  # at once, however long a recording takes to finish
            self.canvas.stop()
            self.session.close()
            self.bare.deleteLater()
            self.close()
            self.gone.emit()

    def closeEvent(self, event: QCloseEvent | None) -> None:
        state, unsaved = self.session.state, self.session.edit_files.unsaved
        if (
            event
            and self.timer.isActive()
            and (unsaved or state.map_is_unsaved or self.session.exports.unfinished)
        ):
            event.ignore()
            self._dialogs.before_closing(self.shut)
        else:
            self.shut()

    def dragEnterEvent(self, event: QDragEnterEvent | None) -> None:
        if event and (data := event.mimeData()) and data.hasUrls():
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent | None) -> None:
        if event and (data := event.mimeData()) and data.urls():
            url = data.urls()[0]
            self.session.sources.open(url.toLocalFile() or url.toEncoded().data().decode())
            event.acceptProposedAction()

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        kind = event.type() if event else None
        if kind == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            event.setAccepted(self._is_for_control(event))
        elif kind == QEvent.Type.WindowStateChange:
            self.session.set(full_screen=self.isFullScreen())
        elif kind == QEvent.Type.WindowActivate and self.timer.isActive():
            self.session.sources.cameras.look()
        return False

    def _is_for_control(self, event: QKeyEvent) -> bool:
        """A control reached with Tab gets the keys that work it, before the shortcuts do."""
        control = QApplication.focusWidget()
        if (
            control in (None, self.canvas)
            or event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
        ):
            return False
        moves = event.key() in _MOVING_KEYS and not isinstance(control, QAbstractButton)
        return moves or event.key() in (_KEY.Key_Space, _KEY.Key_Return, _KEY.Key_Enter)

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event and event.key() in (_KEY.Key_Return, _KEY.Key_Enter):  # a number has been typed
            self.canvas.setFocus()

    def _follow_state(self) -> None:
        watch = self.session.watch
        watch(_title, self.setWindowTitle)
        watch(lambda state: state.chrome.theme, self._set_theme)
        watch(lambda state: state.recent, self._list_recent)
        watch(lambda state: state.chrome.full_screen, self._set_full_screen)
        watch(
            lambda state: state.chrome.panel and not state.chrome.full_screen,
            self._panel.setVisible,
        )
        for bar in self._under:  # only now, since one shown without a parent would be a window
            bar.follow_state()
        if hints := QGuiApplication.styleHints():
            hints.colorSchemeChanged.connect(self._follow_system_theme)

    def _poll(self) -> None:
        self.session.poll()
        self._transport.follow()
        if rendered := self.canvas.rendered:
            self._top.show_zoom(rendered.framing.zoom)
            has_board = rendered.framing.spare and self.session.state.chrome.overlays
            self._status.show_pace(None if has_board else self.canvas.captions)

    def _take_size(self) -> None:
        screen = self.screen()
        assert screen is not None
        room, size = screen.availableGeometry(), self.session.state.chrome.size
        width, height = size or (
            round(_SCREEN_SHARE * side) for side in (room.width(), room.height())
        )
        self.resize(min(width, room.width()), min(height, room.height()))

    def _follow_system_theme(self) -> None:
        self._set_theme(self.session.state.chrome.theme)

    def _set_theme(self, theme: Theme) -> None:
        apply_theme(theme)
        self._actions.redraw_icons()

    def _set_full_screen(self, on: bool) -> None:
        for bar in (self.menuBar(), self._top, self._transport, self._status):
            if bar:
                bar.setVisible(not on)
        if on != self.isFullScreen():
            self.setWindowState(self.windowState() ^ Qt.WindowState.WindowFullScreen)
        self.canvas.setFocus()

    def _list_recent(self, recent: tuple[str, ...]) -> None:
        menu = self._actions.submenus["Open recent"]
        for action in menu.actions():  # one of them may be the caller
            menu.removeAction(action)
            action.deleteLater()
        for name in recent:
            menu.addAction(name.replace("&", "&&"), partial(self.session.sources.open, name))
        menu.addSeparator()
        menu.addAction("&Clear the list", partial(self.session.set, recent=()))
        menu.setEnabled(bool(recent))

    def _escape(self) -> None:
        state = self.session.state
        if state.notices:
            self.session.set(notices=())
        elif QApplication.focusWidget() not in (None, self.canvas):
            self.canvas.setFocus()
        else:
            self.session.set(full_screen=False, pointer=None, sketch=None)


def _title(state: State) -> str:
    # Qt reads [*] in a title as its own mark, unless it is doubled.
    name = short_name(state.source.info.label).replace("[*]", "[*][*]") if state.source else ""
    return f"{name} - desalt" if name else "desalt"
