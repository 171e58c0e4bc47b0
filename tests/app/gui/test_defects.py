"""Defect maps in the window."""

import cv2
import numpy as np
import pytest
from desalt.app import defect_file
from desalt.app.gui.canvas.marks import DEFECT_COLOUR
from desalt.app.playback.display_frame import Pane
from desalt.filters.defects import DefectMap
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QMessageBox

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
    ys, xs = np.nonzero((user.pane(Pane.INPUT) == DEFECT_COLOUR.getRgb()[:3]).all(axis=2))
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
    QTest.mouseClick(user.canvas, LEFT, pos=user.place(20, 30, cell=2))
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
    user.until(lambda: user.state.marking)
    assert is_repaired(user)
    QTest.mouseClick(user.canvas, LEFT, pos=user.place(5, 6))
    user.menu("save-map")
    user.answer(tmp_path / "new.txt")
    saved = defect_file.load(tmp_path / "new.txt")
    assert (saved.pixels, saved.columns) == ({(5, 6)}, {20})
    user.menu("clear-map")
    assert not is_repaired(user)


def test_a_map_of_another_size_is_refused_with_the_reason(user, tmp_path):
    defect_file.save(DefectMap(10, 10), tmp_path / "small.txt")
    user.menu("load-map")
    user.answer(tmp_path / "small.txt")
    user.until(lambda: "is for 10x10 pictures" in user.messages)
    assert user.state.settings.defects is None


def test_unsaved_marks_outlive_another_source_and_closing_offers_to_save_them(user, tmp_path):
    user.press("D", "Alt+Up", "Return")
    cv2.imwrite(str(tmp_path / "other.png"), np.zeros((5, 5), np.uint8))
    user.session.open(str(tmp_path / "other.png"))
    user.settle()
    assert "not applied" in user.messages
    assert not user.window.close()
    user.dialog(QMessageBox).button(QMessageBox.StandardButton.Save).click()
    user.answer(tmp_path / "kept.txt")
    assert defect_file.load(tmp_path / "kept.txt").pixels == {(WIDTH // 2, HEIGHT // 2)}
    assert not user.window.isVisible()
