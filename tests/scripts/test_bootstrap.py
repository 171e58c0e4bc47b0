import io
import os
from types import SimpleNamespace

import pytest
from desalt.app.cli import COMMANDS

from scripts import bootstrap


@pytest.fixture
def commands(monkeypatch):
    """What would have been run."""
    ran = []
    monkeypatch.setattr(bootstrap, "succeeds", lambda command: not ran.append(" ".join(command)))
    return ran


@pytest.mark.parametrize(
    ("user", "apt", "typed", "installer", "said"),
    [
        (0, True, None, "env", "lacks libEGL.so.1"),
        (1000, True, "y\n", "sudo", "[y/N]"),
        (1000, True, "\n", None, "To install them: sudo apt-get install"),
        (1000, True, None, None, "To install them: sudo apt-get install"),
        (0, False, None, None, "your system's package manager"),
    ],
)
def test_system_packages_need_apt_and_root_or_consent(
    monkeypatch, capsys, commands, user, apt, typed, installer, said
):
    keyboard = io.StringIO(typed or "y\n")
    keyboard.isatty = lambda: typed is not None
    monkeypatch.setattr("sys.stdin", keyboard)
    monkeypatch.setattr(os, "geteuid", lambda: user, raising=False)
    monkeypatch.setattr(bootstrap, "shutil", SimpleNamespace(which=lambda name: apt))
    bootstrap.install_from_system({"libEGL.so.1": "libegl1"})
    installers = [command.split()[0] for command in commands if command.endswith("libegl1")]
    assert installers == ([installer] if installer else [])
    assert said in capsys.readouterr().err


def test_the_install_is_repeated_only_after_a_change(monkeypatch, tmp_path, commands):
    monkeypatch.delenv("UV_PROJECT_ENVIRONMENT", raising=False)
    monkeypatch.setattr(bootstrap, "ROOT", tmp_path)
    monkeypatch.setattr(bootstrap, "shutil", SimpleNamespace(which=lambda name, path: True))
    monkeypatch.setattr(bootstrap, "uv", lambda: "uv")
    for folder in (".venv", "app"):
        (tmp_path / folder).mkdir()
    (tmp_path / "pyproject.toml").touch()
    for testing in (False, False, True, True):
        bootstrap.synced_environment(testing)
    (tmp_path / "app" / "new.py").touch()
    bootstrap.synced_environment(False)
    assert ["--no-dev" in command for command in commands] == [True, False, True]


def test_only_the_window_needs_qts_libraries():
    assert set(COMMANDS) - bootstrap.WITHOUT_WINDOW == {"view"}
