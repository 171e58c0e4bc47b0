"""Opening things, presenting, the keyboard, and bad input."""

import gc
import http.server
import threading
import wave
from functools import partial
from importlib.metadata import version

import numpy as np
import pytest
from desalt.app.gui.dialogs.export import ExportDialog
from desalt.app.gui.dialogs.keys import KeysDialog
from desalt.app.gui.dialogs.url import UrlDialog
from desalt.app.media.read.reader import Reader
from desalt.app.playback.display_frame import Pane
from desalt.app.viewer import preferences
from desalt.app.viewer.state import State
from desalt.filters.picture import Picture
from PyQt6.QtCore import QMimeData, QPoint, QPointF, QSize, Qt, QUrl
from PyQt6.QtGui import QAction, QDragEnterEvent, QDropEvent
from PyQt6.QtWidgets import (
    QAbstractButton,
    QAbstractSlider,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QLabel,
    QLineEdit,
    QMenu,
    QMessageBox,
    QScrollBar,
)

from .footage import picture
from .user import LEFT, NO_KEYS, pixels


def test_a_dropped_file_opens_without_the_demos_noise(start, short_clip):
    user = start()
    user.press("Ctrl+D")
    user.settle()
    assert user.shown.has_original
    data, copy = QMimeData(), Qt.DropAction.CopyAction
    data.setUrls([QUrl.fromLocalFile(str(short_clip))])
    entering = QDragEnterEvent(QPoint(99, 99), copy, data, LEFT, NO_KEYS)
    QApplication.sendEvent(user.window, entering)
    assert entering.isAccepted()
    QApplication.sendEvent(user.window, QDropEvent(QPointF(99, 99), copy, data, LEFT, NO_KEYS))
    user.settle()
    assert user.window.windowTitle() == "short.mkv - desalt"
    assert not user.shown.has_original
    assert not user.window.windowIcon().isNull()


def test_opened_files_come_back_from_the_recent_list(start, clip, short_clip):
    user = start()
    user.press("Ctrl+O")
    user.answer(short_clip)
    user.settle()
    menu = next(each for each in user.window.findChildren(QMenu) if "cent" in each.title())
    assert [each.text() for each in menu.actions()[:2]] == [str(short_clip), str(clip)]
    menu.actions()[1].trigger()
    user.settle()
    assert user.control("Source").currentText() == "clip.mkv"
    user.choose("Source", "short.mkv")
    user.settle()
    assert user.state.source.files == (short_clip,)


def test_a_urls_password_is_never_shown_or_stored(start, short_clip, settings_file):
    handler = partial(http.server.SimpleHTTPRequestHandler, directory=short_clip.parent)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        serving = threading.Thread(target=server.serve_forever, args=[0.01])
        serving.start()
        user, shown = start(), []
        try:
            for name in ("short.mkv", "absent.mkv"):
                user.press("Ctrl+L")
                dialog = user.dialog(UrlDialog)
                address = user.control("Address")
                address.setText(f"http://me:s3cret@127.0.0.1:{server.server_port}/{name}")
                shown += [field.displayText() for field in dialog.findChildren(QLineEdit)]
                dialog.accept()
                assert "me:s3cret@" in user.state.asked.name
                shown.append(user.control("Source").currentText())
                user.focus()
                user.until(lambda: not user.state.opening)
            user.press("Ctrl+C")
            assert "absent.mkv" in user.messages
            shown.append(QApplication.clipboard().text())
            user.menu("copy-details")
            shown += [each.text() for each in user.window.findChildren((QLabel, QAction))]
            shown += [user.window.windowTitle(), QApplication.clipboard().text(), *user.echoed]
            user.window.close()
        finally:
            server.shutdown()
            serving.join()
    preferences.save(State(), user.state)
    assert "/short.mkv" in settings_file.read_text()
    assert "s3cret" not in "".join(shown) + settings_file.read_text()


@pytest.mark.parametrize(
    ("name", "cause"),
    [("<b>gone.mp4", "no file"), ("junk.mp4", "damaged"), ("sound.wav", "no video")],
)
def test_a_bad_source_gets_one_message_and_the_old_one_plays_on(start, tmp_path, name, cause):
    (tmp_path / "junk.mp4").write_bytes(b"junk" * 99)
    with wave.open(str(tmp_path / "sound.wav"), "wb") as sound:
        sound.setparams((1, 2, 8000, 0, "NONE", ""))
        sound.writeframes(bytes(800))
    user = start()
    user.session.sources.open(str(tmp_path / name))
    message = user.control("Message")
    assert cause in message.text()
    assert name in message.text()
    assert message.textFormat() == Qt.TextFormat.PlainText
    assert len(user.echoed) == 1
    assert user.watch(2)
    user.click("Dismiss")
    assert user.messages == ""


def test_a_filter_that_fails_pauses_with_a_message_and_another_can_be_chosen(start):
    user = start()
    user.choose("Filter", "broken")
    user.until(lambda: "on cue" in user.messages and not user.state.playing)
    user.choose("Filter", "add")
    user.press("Space")
    assert user.watch(3)[-1].sides[0].settings.filter == "add"


def test_full_screen_is_all_picture_with_larger_captions(start):
    user = start()
    em = user.canvas.em
    user.press("F")
    user.until(lambda: user.window.isFullScreen() and user.canvas.size() == user.window.size())
    assert user.canvas.em > 1.5 * em
    user.press("2")  # the keys work with the menus hidden
    user.settle()
    assert len(user.panes) == 2
    user.press("Esc")
    user.until(lambda: not user.window.isFullScreen() and user.controls("Page"))


def test_the_bare_window_shows_the_restored_picture_and_nothing_else(start):
    user = start(filter="add")
    user.hold(2)
    user.press("+", "B")
    bare = user.window.bare
    user.until(lambda: bare.rendered and bare.rendered.canvas_view == bare.canvas_view)
    np.testing.assert_array_equal(pixels(bare), (picture(2) + 3).repeat(5, 0).repeat(5, 1))
    bare.close()
    assert not user.state.chrome.bare


def test_the_theme_and_the_panel_can_be_switched(start):
    user = start()
    for name, is_light in (("light", True), ("dark", False)):
        user.menu(name)
        assert (np.median(pixels(user.control("Filter").parent())) > 128) == is_light
        assert np.ptp(pixels(user.control("Next frame"))) > 150  # its icon stands out
    user.press("T")
    assert user.controls("Filter") == []


def test_the_question_mark_lists_every_key_and_no_key_has_two_uses(start):
    user = start()
    user.press("?")
    listed = [each.text() for each in user.dialog(KeysDialog).findChildren(QLabel)]
    actions = [action for action in user.window.actions() if action.shortcuts()]
    assert {action.text().replace("&", "") for action in actions} <= set(listed)
    assert {"Space", ",", ".", "Left", "Right", "[", "]", "S", "F"} <= set(listed)
    keys = [key.toString() for action in actions for key in action.shortcuts()]
    assert len(keys) == len(set(keys))


def test_every_control_has_a_name_and_tab_reaches_it(start):
    user = start(filter="add", noises=["salt-pepper:0.1"])
    kinds = QAbstractButton, QAbstractSlider, QAbstractSpinBox, QComboBox
    controls = {
        each
        for each in user.window.findChildren(kinds)
        if each.isVisible() and each.isEnabled() and not isinstance(each, QScrollBar)
    }
    assert len(controls) > 30
    assert all(each.accessibleName() for each in controls)
    for _ in range(2 * len(controls)):
        user.press("Tab")
        controls.discard(QApplication.focusWidget())
    assert controls == set()


def test_a_focused_control_gets_the_keys_that_work_it(start):
    user = start(filter="add")
    user.control("Filter double").setFocus()
    user.press("Space")
    assert (user.state.playing, user.state.settings.params["double"]) == (True, True)
    user.press("Esc", "Space")
    assert not user.state.playing


def test_scrolling_over_a_control_does_not_change_it(start):
    user = start(filter="add")
    before = user.state.settings
    for name in ("Filter", "Filter amount", "Filter gain, exactly"):
        user.wheel(QPoint(5, 5), -1, user.control(name))
    assert user.state.settings == before


def test_nothing_piles_up_over_many_changes_of_source_and_filter(start, clip, short_clip):
    user = start(noises=["salt-pepper:0.1"])

    def held_after(changes):
        for number in range(changes):
            user.session.sources.open(str((clip, short_clip)[number % 2]))
            user.choose("Filter", ("add", "trailing", "late", "none")[number % 4])
            user.settle()
        user.hold(0)
        gc.collect()
        kinds = [type(each) for each in gc.get_objects()]
        widgets = len(QApplication.allWidgets())
        return np.array(
            [kinds.count(Picture), kinds.count(Reader), threading.active_count(), widgets]
        )

    before = held_after(4)
    assert (held_after(24) - before <= (12, 1, 1, 0)).all()
    assert user.panes[0] is Pane.ORIGINAL


@pytest.mark.parametrize(("tried", "kept"), [(True, "blind"), (False, "add")])
def test_only_a_filter_chosen_for_footage_follows_into_footage(
    start, clip, monkeypatch, tried, kept
):
    monkeypatch.setattr("desalt.app.viewer.sources.DEFAULT", "blind")
    user = start()
    if not tried:
        user.choose("Filter", "add")
    user.press("Ctrl+D")
    user.settle()
    user.choose("Filter", "add")
    user.type("Filter amount, exactly", "5")
    user.choose("Source", clip.name)
    user.until(lambda: not user.state.opening)
    assert user.control("Filter").currentData() == kept


def test_noises_are_added_in_a_cameras_order_and_can_be_reordered_and_removed(start):
    user = start()
    for control, kinds in (
        ("Add noise", ["salt-pepper"]),
        ("Add noise", ["gaussian", "salt-pepper"]),
        ("Apply noise 2 earlier", ["salt-pepper", "gaussian"]),
        ("Remove noise", ["gaussian"]),
        ("Remove noise", []),
    ):
        user.click(control)
        assert [each.kind for each in user.state.settings.noises] == kinds


def test_the_window_and_its_dialogs_fit_half_of_1920x1080(start, short_clip):
    user, room = start(short_clip, "blind", ["salt-pepper:0.1"]), QSize(960, 480)
    user.window.resize(room)
    QApplication.processEvents()  # the new layout
    assert user.window.size() == room
    for name in ("Time", "Volume", "Frame number", "Export", "Side panel", "View"):
        assert user.control(name).width() >= user.control(name).minimumSizeHint().width()
    assert user.control("Time").geometry().right() < user.control("Frame number").x()
    for key, kind in (("?", KeysDialog), ("Ctrl+E", ExportDialog)):
        user.press(key)
        dialog = user.dialog(kind)
        assert dialog.size().boundedTo(room) == dialog.size()
        dialog.reject()
        user.focus()


def test_help_has_the_manual_the_version_and_details_for_a_bug_report(start):
    user = start(filter="add")
    user.menu("copy-details")
    details = QApplication.clipboard().text()
    assert all(each in details for each in (version("desalt"), "av ", "clip.mkv", "--filter add"))
    user.menu("about")
    assert version("desalt") in user.dialog(QMessageBox).text()
    user.reply("Close")
    user.menu("manual")
    page = user.control("Manual page")
    assert page.toPlainText().startswith("The window")
    page.anchorClicked.emit(QUrl("#paused-frames"))
    assert page.cursorForPosition(QPoint(9, 20)).block().text() == "Paused frames"
    page.anchorClicked.emit(QUrl("defect-maps.md"))
    assert page.toPlainText().startswith("Defect maps")
