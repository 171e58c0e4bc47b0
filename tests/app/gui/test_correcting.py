"""Keep and Mend, and the edits file."""

import shlex

import numpy as np
import pytest
from desalt.app.cli import main
from desalt.app.edits.corrections import Keep
from desalt.app.gui.theme import colours
from desalt.app.playback.display_frame import Pane
from desalt.app.stream.settings import Settings
from desalt.app.viewer.render.outlines import KEEP_RGB, REPAIR_RGB
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QColor
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication

from .footage import picture, read_clip, write_clip
from .user import LEFT, pixels

DETAIL, DIRT, MISSED = np.s_[10:13, 10:13], np.s_[30:33, 20:23], np.s_[20:23, 45:48]


@pytest.fixture
def film(tmp_path):
    """The understudy takes all that is black for dirt, and misses the grey speck in frame 5."""
    frames = [picture(number) for number in range(30)]
    for frame in frames:
        frame[DETAIL] = frame[DIRT] = 0
    frames[5][MISSED] = 40
    return write_clip(tmp_path / "film.mkv", frames)


def restored(user):
    user.settle()
    return np.dstack(user.shown.result.restored.picture.planes)


def test_a_film_is_advised_corrected_closed_opened_and_exported_as_the_command_does(
    start, film, tmp_path
):
    user = start(film, "auto")
    user.until(lambda: user.control("Film dirt, in this source").text() == "found")
    user.click("Apply the advice")
    user.hold(5)
    user.click("Keep a detail")
    QTest.mouseClick(user.canvas, LEFT, pos=user.place(11, 11, cell=1))
    user.click("Mend what was missed")
    user.drag(user.place(45, 21, cell=1), user.place(47, 21, cell=1))
    seen = restored(user)
    assert (seen[DETAIL].max(), seen[DIRT].min() > 0) == (0, True)
    np.testing.assert_array_equal(seen[MISSED], picture(5)[MISSED])
    assert not user.window.close()
    assert "film.mkv are not saved" in user.reply("Save")
    assert not user.window.isVisible()

    user = start(film, "auto")
    user.click("Load them")
    assert user.control("Corrections").text() == "1 kept, 1 mended, saved"
    user.press("Ctrl+C", "Ctrl+E")
    user.click("Lossless")
    user.until(lambda: user.control("Time and size").text().startswith("about "))
    user.export(tmp_path / "window.mkv")
    user.exported()
    words = shlex.split(QApplication.clipboard().text())
    assert words[-2:] == ["--edits", f"{film}.edits.txt"]
    with pytest.raises(SystemExit, match="0"):
        main([*words[1:], "--lossless"])
    exported, cleaned = (
        np.array([rgb for _, rgb in read_clip(tmp_path / name)])
        for name in ("window.mkv", "film-clean.mkv")
    )
    np.testing.assert_array_equal(exported, cleaned)
    np.testing.assert_array_equal(exported[5], seen)
    assert exported[[4, 6], *DETAIL].min() > 0


@pytest.mark.parametrize(
    ("scope", "frames"), [("This frame", (4, 4)), ("In to out", (2, 4)), ("Whole clip", (0, None))]
)
def test_a_region_is_kept_in_the_frames_of_its_scope(start, film, scope, frames):
    user = start(film, "dust")
    for number, key in ((2, "I"), (4, "Shift+I")):
        user.hold(number)
        user.press(key)
    user.press("E")
    user.choose("Frames to keep it in", scope)
    user.drag(user.place(25, 35), user.place(0, 28, cell=1))  # past the pane's edge
    assert user.state.settings.corrections == (Keep(*frames, 25, 28, 39, 8),)


def test_corrections_are_outlined_marked_undone_and_taken_away(start, film):
    def has(image, colour):
        return (image == colour).all(axis=2).any()

    user = start(film, "dust", overlays=False)
    user.hold(3)
    user.press("E")
    assert has(user.pane(Pane.INPUT), REPAIR_RGB)
    user.point(user.place(50, 40))
    user.press("Return")
    assert "Nothing was repaired there" in user.messages
    user.point(user.place(11, 11))
    user.press("Return")
    assert restored(user)[DETAIL].max() == 0
    assert has(user.pane(Pane.RESTORED), KEEP_RGB)
    assert has(pixels(user.control("Damage in each frame")), QColor(colours().accent).getRgb()[:3])
    for key, is_kept in (("Ctrl+Z", False), ("Ctrl+Y", True), (".", False), (",", True)):
        user.press(key)
        assert (restored(user)[DETAIL].max() == 0) == is_kept
    QTest.mouseClick(user.canvas, Qt.MouseButton.RightButton, pos=user.place(11, 11))
    assert user.state.settings.corrections == ()


def test_unsaved_corrections_wait_for_their_source_and_replace_no_file_unasked(
    start, film, short_clip, tmp_path
):
    old = tmp_path / "film.mkv.edits.txt"
    old.write_text("precious")
    user = start(film, "dust")
    user.click("Load them")
    assert "does not start with" in user.messages
    user.hold(0)
    user.press("H", "Alt+Up", "Return")
    made = user.state.settings.corrections
    for source, expected in ((short_clip, ()), (film, made), (short_clip, ())):
        user.session.sources.open(str(source))
        user.settle()
        assert user.state.settings.corrections == expected
    assert not user.window.close()
    user.reply("Save")
    user.answer(tmp_path / "other")
    assert Settings.parse(edits=tmp_path / "other.txt").corrections == made != ()
    assert (old.read_text(), user.window.isVisible()) == ("precious", False)


def test_edits_for_another_size_are_refused(start, tmp_path):
    (tmp_path / "e.txt").write_text("desalt-edits 1\nsize 9 9\nkeep 0 0 0 0 1 1")
    user = start()
    user.menu("load-edits")
    user.answer(tmp_path / "e.txt")
    assert "for 9x9 pictures" in user.messages
    assert user.state.settings.corrections == ()


def test_loading_edits_loses_nothing_that_is_unsaved(start, film, tmp_path):
    stored = "desalt-edits 1\nfilter dust\nsize 64 48\npixel 1 1\nkeep 0 0 0 0 1 1"
    (tmp_path / "film.mkv.edits.txt").write_text(stored)
    user = start(film)
    user.hold(0)
    user.press("H", "Alt+Up", "Return", "D", "Return")
    user.click("Load them")
    assert user.control("Corrections").text() == "1 kept, 1 mended, not saved"
    assert user.state.settings.defects.pixels == {(1, 1), (32, 24)}
    assert user.control("Film dirt").isChecked()
