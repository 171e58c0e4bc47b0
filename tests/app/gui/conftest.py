import threading

import pytest
from desalt.app.gui.window import Window
from desalt.app.stream.settings import Settings
from desalt.app.viewer.session import Session
from desalt.app.viewer.state import State
from desalt.filters import registry
from PyQt6.QtCore import QEvent
from PyQt6.QtWidgets import QApplication

from ..stream.stunts import replace_auto
from . import stunt_filters
from .footage import picture, write_clip
from .user import User


@pytest.fixture(scope="session")
def clip(tmp_path_factory):
    """Eight seconds long."""
    return write_clip(tmp_path_factory.mktemp("clip") / "clip.mkv", map(picture, range(200)))


@pytest.fixture(scope="session")
def short_clip(tmp_path_factory):
    path = tmp_path_factory.mktemp("clip") / "short.mkv"
    return write_clip(path, map(picture, range(8)), sound=True)


@pytest.fixture
def real_filters():
    pass


@pytest.fixture
def start(request, qtbot, monkeypatch, tmp_path, clip):
    """Opens windows, and fails the test if closing them leaves a window or a thread behind.

    Unless the test has `real_filters`, an understudy plays `auto` and `dust`.
    """
    if "real_filters" not in request.fixturenames:
        replace_auto(monkeypatch)
    every = (*registry.declarations(), *stunt_filters.FILTERS)
    monkeypatch.setattr(registry, "declarations", lambda: every)
    threads, windows = set(threading.enumerate()), []

    def start(source=clip, filter="none", noises=(), settle=True, **state):
        echoed, settings = [], Settings.parse(filter, noises=noises)
        session = Session(State(settings=settings).changed(folder=tmp_path, **state), echoed.append)
        windows.append(Window(session))
        windows[-1].resize(1280, 720)
        windows[-1].show()
        user = User(windows[-1], echoed)
        session.sources.open(str(source))
        if settle:
            user.settle()
        return user

    yield start
    for window in windows:
        window.shut()
        window.deleteLater()
    stunt_filters.compiled.set()
    for window in windows:
        for thread in window.session.compiler.left:
            thread.join()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert QApplication.topLevelWidgets() == []
    names = [each.name for each in set(threading.enumerate()) - threads]
    assert [name for name in names if not name.startswith("desalt-kernel")] == []
