"""Defect maps in the window."""

import cv2
import numpy as np
import pytest
from desalt.app import defect_file
from desalt.app.playback.display_frame import Pane
from desalt.app.viewer.damage import defects
from desalt.app.viewer.render.defect_layer import DEFECT_RGB
from desalt.app.viewer.state_parts import Tool
from desalt.filters.defects import DefectMap
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest

from .footage import HEIGHT, WIDTH
from .user import LEFT


@pytest.fixture
def user(start, tmp_path):
    flat = np.full((HEIGHT, WIDTH), 90, np.uint8)
    flat[30, 20] = 255
    cv2.imwrite(str(tmp_path / "hot.png"), flat)
    return start(tmp_path / "hot.png", overlays=False)


def is_repaired(user):
    user.settle()
    return user.shown.result.restored.picture.planes[0][30, 20] == 90


def marks(user):
    """The columns and rows of the picture that a mark is drawn round."""
    user.press("Esc", "Esc")
    ys, xs = np.nonzero((user.pane(Pane.INPUT) == DEFECT_RGB).all(axis=2))
    zoom = user.canvas.rendered.framing.zoom
    return (int(xs.mean() / zoom), int(ys.mean() / zoom)) if len(xs) else None


def test_a_click_adds_a_defect_and_another_removes_it(user):
    QTest.mouseClick(user.canvas, LEFT, pos=user.place(20, 30))
    assert not is_repaired(user)
    user.click("Mark defects")
    QTest.mouseClick(user.canvas, LEFT, pos=user.place(20, 30))
    assert is_repaired(user)
    assert marks(user) == (20, 30)
    assert user.control("Defect map").text().startswith("1 pixel, not saved")
    QTest.mouseClick(user.canvas, LEFT, pos=user.place(20, 30, cell=1))
    assert not is_repaired(user)
    assert marks(user) is None


def test_a_mirrored_view_and_the_keyboard_mark_the_stored_pixel(user):
    user.press("D", "M")
    user.settle()
    user.point(user.place(21, 30))
    user.press("Alt+Right", "Return")
    assert is_repaired(user)
    assert marks(user) == (WIDTH - 1 - 20, 30)


def test_a_map_is_loaded_edited_and_saved(user, tmp_path):
    defect_file.save(DefectMap(WIDTH, HEIGHT, columns=frozenset({20})), tmp_path / "old.txt")
    user.menu("load-map")
    user.answer(tmp_path / "old.txt")
    user.until(lambda: user.state.editing.marks_defects)
    assert is_repaired(user)
    QTest.mouseClick(user.canvas, LEFT, pos=user.place(5, 6))
    user.menu("save-map")
    user.answer(tmp_path / "new.txt")
    saved = defect_file.load(tmp_path / "new.txt")
    assert (saved.pixels, saved.columns) == ({(5, 6)}, {20})
    user.menu("clear-map")
    assert not is_repaired(user)


@pytest.mark.parametrize("command", ["clear-map", "load-map"])
def test_clear_and_load_ask_about_unsaved_marks(user, tmp_path, command):
    user.press("D", "Alt+Up", "Return")
    marked = user.state.settings.defects
    user.menu(command)
    user.reply("Cancel")
    assert user.state.settings.defects == marked
    user.menu(command)
    user.reply("Save")
    user.answer(tmp_path / "cam.v2")
    assert defect_file.load(tmp_path / "cam.v2.txt") == marked
    assert (user.state.settings.defects is None) == (command == "clear-map")


def test_a_stroke_of_the_brush_is_one_step_to_undo_and_redo(user):
    def marked():
        return user.state.settings.defects.pixels if user.state.settings.defects else set()

    user.press("Shift+B")
    user.type("Brush width, exactly", "1")
    user.drag(user.place(10, 30), user.place(30, 30))
    line = {(x, 30) for x in range(10, 31)}
    assert marked() == line
    user.type("Brush width, exactly", "5")
    user.drag(user.place(20, 25), user.place(20, 35), Qt.MouseButton.RightButton)
    broken = line - {(x, 30) for x in range(18, 23)}
    assert marked() == broken
    for key, expected in zip("ZZYY", (line, set(), line, broken), strict=True):
        user.press(f"Ctrl+{key}")
        assert marked() == expected
    user.drag(user.place(0, 0), user.place(9, 40, cell=1))
    assert max(map(max, marked() - broken)) == 2


def test_undo_past_a_save_leaves_the_map_unsaved(user, tmp_path):
    user.press("D", "Alt+Up", "Return", "Ctrl+Shift+S")
    user.answer(tmp_path / "map.txt")
    user.press("Alt+Up", "Alt+Up", "Return", "Ctrl+Z")
    assert not user.state.map_is_unsaved
    user.press("Ctrl+Y")
    defects.save(user.session, tmp_path / "map.txt")
    user.press("Ctrl+Z")
    assert user.state.map_is_unsaved


@pytest.mark.parametrize("zooms", [0, 3, 5])
def test_many_marks_leave_the_picture_in_sight(start, tmp_path, zooms):
    cv2.imwrite(str(tmp_path / "large.png"), np.full((600, 800), 90, np.uint8))
    user = start(tmp_path / "large.png", overlays=False, tool=Tool.MARK)
    places = np.random.default_rng(0).integers(0, (800, 600), (7000, 2)).tolist()
    defects.add(user.session, DefectMap(800, 600, frozenset(map(tuple, places))))
    user.press(*"+" * zooms)
    user.settle()
    tint = np.abs(user.pane(Pane.INPUT).astype(int) - 90).max(axis=2)
    assert 0 < tint.mean() < 6
    assert (tint == 0).mean() > 0.8
    assert (user.pane(Pane.RESTORED) == 90).all()


def test_a_search_can_be_stopped_and_marks_nothing(start):
    user = start()
    user.press("Shift+D")
    assert user.state.editing.finding is not None
    user.menu("stop-finding")
    user.window.close()
    assert (user.state.editing.finding, user.state.settings.defects, user.echoed) == (
        None,
        None,
        [],
    )


def test_a_map_of_another_size_is_refused_with_the_reason(user, tmp_path):
    defect_file.save(DefectMap(10, 10), tmp_path / "small.txt")
    user.menu("load-map")
    user.answer(tmp_path / "small.txt")
    user.until(lambda: "is for 10x10 pictures" in user.messages)
    assert user.state.settings.defects is None


def test_unsaved_marks_outlive_another_source_and_closing_offers_to_save_them(user, tmp_path):
    user.press("D", "Alt+Up", "Return")
    cv2.imwrite(str(tmp_path / "other.png"), np.zeros((5, 5), np.uint8))
    user.session.sources.open(str(tmp_path / "other.png"))
    user.settle()
    assert "not applied" in user.messages
    assert not user.window.close()
    user.reply("Save")
    user.answer(tmp_path / "kept.txt")
    assert defect_file.load(tmp_path / "kept.txt").pixels == {(WIDTH // 2, HEIGHT // 2)}
    assert not user.window.isVisible()
