import json
from dataclasses import replace
from pathlib import Path

import pytest
from desalt.app.cli.view import _starting_state
from desalt.app.stream.settings import Settings
from desalt.app.viewer import preferences
from desalt.app.viewer.state import State
from desalt.app.viewer.state_parts import DEMO_NOISE, Theme
from desalt.app.viewer.view import Mode, View
from desalt.filters.noise import Noise

# Every later release must read this whole.
VERSION_1 = {
    "version": 1,
    "loop": False,
    "overlays": False,
    "panel": False,
    "record_panes": True,
    "theme": "light",
    "mode": "wipe",
    "mirror": True,
    "size": [1000, 700],
    "folder": "keep",
    "recent": ["été.mp4"],
    "filter": {"name": "median", "params": {"size": 5}},
    "demo_noise": ["blob:0.2"],
}
MEANT = State().changed(
    loop=False,
    overlays=False,
    panel=False,
    record_panes=True,
    theme=Theme.LIGHT,
    view=View(Mode.WIPE, mirror=True),
    size=(1000, 700),
    folder=Path("keep"),
    recent=("été.mp4",),
    settings=Settings("median", {"size": 5}),
    demo_noise=(Noise("blob", 0.2),),
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_version_one_is_read_whole(settings_file, encoding):
    settings_file.write_text(json.dumps(VERSION_1, ensure_ascii=False), encoding)
    assert preferences.load() == (MEANT, "")


def test_what_is_saved_comes_back():
    assert preferences.load() == (State(), "")
    preferences.save(State(), MEANT)
    assert preferences.load() == (MEANT, "")


def test_only_what_the_window_changed_is_saved():
    preferences.save(State(), MEANT)
    from_command_line = State(settings=Settings("none"))
    preferences.save(from_command_line, from_command_line.changed(theme=Theme.DARK))
    assert preferences.load()[0] == MEANT.changed(theme=Theme.DARK)


@pytest.mark.parametrize("content", [b"", b"{", b"[]", b"{}", b'{"version": "1"}', b"\xff\x00\xfe"])
def test_a_damaged_file_gives_the_defaults_and_a_message(settings_file, content):
    settings_file.write_bytes(content)
    state, complaint = preferences.load()
    assert state == State()
    assert "damaged" in complaint


@pytest.mark.parametrize("name", sorted(VERSION_1.keys() - {"version"}))
@pytest.mark.parametrize("value", [3, [3, -3], {"name": 3}])
def test_one_bad_value_costs_only_itself_and_is_told_once(settings_file, name, value):
    settings_file.write_text(json.dumps(VERSION_1 | {name: None}))
    without, _ = preferences.load()
    settings_file.write_text(json.dumps(VERSION_1 | {name: value}))
    state, complaint = preferences.load()
    assert state == without != MEANT
    assert f"values for {name}:" in complaint
    preferences.save(state, state)
    assert preferences.load() == (without, "")


def test_a_newer_file_is_left_alone(settings_file):
    settings_file.write_text('{"version": 2}')
    assert "newer" in preferences.load()[1]
    preferences.save(State(), MEANT)
    assert settings_file.read_text() == '{"version": 2}'


def test_the_stored_filter_and_noise_yield_to_the_command_line_and_to_a_measured_run():
    def started(source=None, measured=False, names_filter=False):
        return _starting_state(MEANT, Settings("none"), source, measured, names_filter).settings

    assert started() == replace(MEANT.settings, noises=MEANT.demo.demo_noise)
    assert started("clip.mp4") == MEANT.settings
    assert started("clip.mp4", names_filter=True) == Settings("none")
    assert started(measured=True) == Settings("none", noises=DEMO_NOISE)


@pytest.mark.parametrize(
    ("right", "wrong", "lost"),
    [
        ('"wipe",', '"wipe"', {}),
        ('"light"', "light", {"theme": Theme.SYSTEM}),
        ('"light"', '"ligth"', {"theme": Theme.SYSTEM}),
        ('"median"', '"median', {"settings": Settings()}),
        ('"version"', '"verison"', {}),
        ("\n}", ",\n}", {}),
    ],
)
def test_a_typing_error_costs_one_setting_at_most_and_the_file_is_kept(
    settings_file, right, wrong, lost
):
    settings_file.write_text(text := json.dumps(VERSION_1, indent=2).replace(right, wrong))
    state, complaint = preferences.load()
    assert state == MEANT.changed(**lost)
    assert "window.damaged.json" in complaint
    preferences.save(state, changed := state.changed(volume=0.5, muted=True))
    assert preferences.load() == (changed, "")
    assert settings_file.with_name("window.damaged.json").read_text() == text


def test_two_windows_keep_each_others_recent_files():
    preferences.save(State(), started := State(recent=("a", "b")))
    preferences.save(started, State(recent=("c", "a", "b")))
    preferences.save(started, State(recent=("b", "d", "a")))
    preferences.save(started, started)
    assert preferences.load()[0].recent == ("b", "d", "c", "a")
    preferences.save(started, State(recent=()))
    assert preferences.load()[0].recent == ("d", "c")


def test_a_stored_effort_governs_play_only(settings_file):
    stored = {"name": "auto", "params": {"sensitivity": 2.0, "effort": "realtime"}}
    settings_file.write_text(json.dumps({"version": 1, "filter": stored}))
    state, _ = preferences.load()
    assert (state.play_effort, state.settings) == ("realtime", Settings("auto", {"sensitivity": 2}))
    for effort in ("best", None):
        preferences.save(state, state := state.changed(play_effort=effort))
        assert preferences.load() == (state, "")


def test_a_filter_on_trial_is_stored_as_one_unless_the_command_line_names_it():
    preferences.save(State(), MEANT.changed(filter_on_trial=True))
    stored, _ = preferences.load()
    for named in (False, True):
        assert (
            _starting_state(stored, MEANT.settings, "a", False, named).demo.filter_on_trial != named
        )
