"""No test may open a window on the screen, make a sound, or touch the user's own settings."""

import os

import pytest
from desalt.app.playback import audio
from desalt.filters import registry

os.environ["QT_QPA_PLATFORM"] = "offscreen"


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
