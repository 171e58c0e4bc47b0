import json
from dataclasses import replace

from desalt.app.viewer import preferences
from desalt.app.viewer.state import State

SOURCE = """
def denoise(plane, level=3, gain=0.5, fast=False, note="a", taps=None):
    if level == 7:
        raise RuntimeError("not seven")
    return plane * 0 + level
"""


def test_it_has_controls_and_its_error_stops_nothing_for_good(start, tmp_path):
    (path := tmp_path / "mine.py").write_text(SOURCE)
    user = start(filter=str(path))
    user.type("Filter level, exactly", "7")
    user.until(lambda: "RuntimeError: not seven" in user.messages)
    assert 'mine.py", line 4, in denoise' in user.echoed[-1]

    user.type("Filter level, exactly", "200")
    user.type("Filter note", "As Typed")
    user.click("Filter fast")
    assert user.state.settings.params == {
        "level": 200,
        "gain": 0.5,
        "fast": True,
        "note": "As Typed",
    }
    user.settle()
    assert (user.shown.result.restored.picture.planes[0] == 200).all()

    user.choose("Filter", "median")
    user.choose("Filter", path.name)
    assert user.state.settings.filter == str(path)
    preferences.save(State(), replace(State(), settings=user.state.settings))
    assert "mine.py" not in preferences.location().read_text()


def test_stored_settings_load_no_code(settings_file, tmp_path):
    (path := tmp_path / "mine.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w').close()")
    stored = {"version": 1, "filter": {"name": str(path), "params": {}}}
    settings_file.write_text(json.dumps(stored))
    state, complaint = preferences.load()
    assert (state.settings.filter, "filter" in complaint) == ("auto", True)
    assert not (tmp_path / "ran").exists()


def test_it_is_loaded_from_the_window_and_again_whenever_it_is_saved(start, tmp_path):
    def level():
        return user.shown.result.restored.picture.planes[0][0, 0]

    (path := tmp_path / "mine.py").write_text(SOURCE)
    user = start()
    user.hold(0)
    user.click("Load your own filter")
    user.answer(path)
    user.type("Filter level, exactly", "20")
    user.until(lambda: level() == 20)
    path.write_text("def denoise(plane")
    user.until(lambda: "SyntaxError" in user.messages)
    assert level() == 20
    path.write_text("def denoise(plane, level=1, more=5): return plane * 0 + level + more")
    user.until(lambda: level() == 25)
    assert "SyntaxError" not in user.messages
    assert (bool(user.controls("Filter more")), user.controls("Filter gain")) == (True, [])
