"""The restored picture and nothing else, for OBS or a video call to capture."""

from PyQt6.QtGui import QCloseEvent

from ..viewer.render.orientation import Orientation
from ..viewer.session import Session
from ..viewer.state import State
from ..viewer.view import Mode, View
from .canvas.screen import Screen

_LEAST_WIDTH = 320


def _restored_alone(state: State) -> View:
    return View(Mode.ALONE, mirror=state.view.mirror, stretch=state.view.stretch)


class BareWindow(Screen):
    def __init__(self, session: Session) -> None:
        super().__init__(session, _restored_alone)
        self.setWindowTitle("desalt: restored")  # fixed, because capture tools find it by this
        self.setAccessibleName("Restored picture")
        session.watch(lambda state: state.chrome.bare, self._follow)

    def closeEvent(self, event: QCloseEvent | None) -> None:
        self.session.set(bare=False)

    def _follow(self, shown: bool) -> None:
        if shown:
            self._take_pictures_size()
            self.start()
        else:
            self.stop()
        self.setVisible(shown)

    def _take_pictures_size(self) -> None:
        """One screen pixel to a picture pixel, where the screen has the room."""
        if (shown := self.session.display.latest) and (screen := self.screen()):
            seen, room = Orientation.of(shown.result.restored), screen.availableSize()
            width, height = (side / self.devicePixelRatioF() for side in seen.shape)
            share = min(max(1, _LEAST_WIDTH / width), room.width() / width, room.height() / height)
            self.resize(round(width * share), round(height * share))
