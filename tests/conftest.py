"""No test may open a window on the screen, make a sound, or touch the user's own settings."""

import os
import re
import signal

import pytest
from desalt.app.playback import audio
from desalt.filters import registry

os.environ["QT_QPA_PLATFORM"] = "offscreen"
if hasattr(signal, "SIGHUP"):  # under nohup, the programs that tests start would ignore it too
    signal.signal(signal.SIGHUP, signal.SIG_DFL)

_SLOW_FOLDERS = "tests/app/gui/", "tests/filters/auto/", "tests/scripts/"
_SLOW_FILTERS = re.compile(r"[\[-](auto|dust)[\]-]")  # as a test's parameter


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="Leave out the tests marked slow.")


def pytest_configure(config):
    if config.option.quick:
        config.option.markexpr = "not slow"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.nodeid.startswith(_SLOW_FOLDERS) or _SLOW_FILTERS.search(item.name):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(autouse=True)
def settings_file(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("settings")
    monkeypatch.setenv("DESALT_CONFIG_DIR", str(folder))
    return folder / "window.json"


@pytest.fixture(autouse=True)
def _silent_audio_device(monkeypatch):
    monkeypatch.setattr(audio, "BACKENDS", ("NULL",))


@pytest.fixture(autouse=True)
def _no_filter_stays_loaded(monkeypatch):
    monkeypatch.setattr(registry, "_loaded", {})
