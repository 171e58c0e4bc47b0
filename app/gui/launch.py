"""Starts Qt, and runs the window until it closes."""

import os
import signal
import sys
from collections.abc import Callable
from types import TracebackType

from PyQt6.QtCore import QTimer, QtMsgType, qInstallMessageHandler
from PyQt6.QtWidgets import QApplication

from ..viewer.schedule import Schedule
from ..viewer.session import Session
from .display import diagnosis
from .window import Window


def start_qt(say: Callable[[str], None]) -> QApplication:
    said: list[str] = []

    def listen(kind: QtMsgType, context: object, text: str | None) -> None:
        said.append(text or "")
        if kind == QtMsgType.QtFatalMsg:
            say(str(diagnosis("\n".join(said))))
            os._exit(1)  # Qt aborts as soon as this returns

    qInstallMessageHandler(listen)
    application = QApplication(["desalt"])  # never our arguments, which may hold a password
    qInstallMessageHandler(None)
    application.setDesktopFileName("desalt")
    return application


def run(
    application: QApplication,
    session: Session,
    begin: Callable[[], None],
    schedule: Schedule | None,
) -> bool:
    """Call `begin` once the window is up. The result says whether a signal closed it."""
    interrupted = False

    def interrupt(*_: object) -> None:
        nonlocal interrupted
        interrupted = True

    def poll() -> None:
        if schedule:
            schedule.poll()
        if interrupted or (schedule and schedule.over):
            window.shut()

    def survive(kind: type[BaseException], error: BaseException, _: TracebackType | None) -> None:
        session.fail(error)  # PyQt would abort, and take any recording with it

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, interrupt)
    # Numba compiles in Python, and at the usual 5 ms the other threads would queue for the GIL.
    sys.setswitchinterval(0.0005)
    try:
        window = Window(session)
    except BaseException:
        session.close()
        raise
    sys.excepthook = survive
    window.timer.timeout.connect(poll)
    window.gone.connect(application.exit)
    window.show()
    QTimer.singleShot(0, begin)
    application.exec()
    sys.excepthook = sys.__excepthook__
    window.shut()
    return interrupted
