"""Snapshots, recordings and the copied command."""

import shlex
import shutil

import cv2
import numpy as np
import pytest
from desalt.app.cli import main
from PyQt6.QtWidgets import QApplication, QFileDialog, QLineEdit

from .footage import HEIGHT, RATE, WIDTH, picture, read_clip, write_clip


def only(user, folder, pattern):
    """The one such file, once the window has told of it."""
    user.until(lambda: any(each.name in user.messages for each in folder.glob(pattern)))
    (path,) = folder.glob(pattern)
    return path


def record(user, seconds):
    user.until(
        lambda: user.state.saving.recording and user.state.saving.recording.seconds >= seconds
    )


def test_a_snapshot_is_the_restored_frame_at_full_resolution(start, tmp_path):
    user = start(filter="add")
    user.hold(3)
    user.press("+", "M", "S")
    first = only(user, tmp_path, "clip-*.png")
    np.testing.assert_array_equal(cv2.imread(str(first))[..., ::-1], picture(3) + 3)
    user.press("Shift+S")
    (second,) = user.until(lambda: {n.path for n in user.state.notices} - {first})
    panes = cv2.imread(str(second))[..., ::-1]
    np.testing.assert_array_equal(panes[:, :WIDTH], picture(3))
    np.testing.assert_array_equal(panes[:, WIDTH:], picture(3) + 3)


def test_a_snapshot_keeps_sixteen_bits(start, tmp_path):
    frame = np.arange(29_000, 29_768, dtype=np.uint16).reshape(24, 32)
    user = start(write_clip(tmp_path / "deep.mkv", [frame] * 2))
    user.press("S")
    saved = cv2.imread(str(only(user, tmp_path, "*.png")), cv2.IMREAD_UNCHANGED)
    np.testing.assert_array_equal(saved, frame)


def test_a_recording_keeps_true_time_when_frames_are_dropped(start, tmp_path):
    user = start(filter="slow", loop=False)
    user.hold(0)
    user.press("R", "Space")
    record(user, 0.8)
    status = user.control("Recording").text()
    assert "Recording 0:0" in status
    assert " MB " in status
    assert status.endswith(".mp4")
    user.press("R")
    frames = read_clip(only(user, tmp_path, "*.mp4"))
    times = np.array([time for time, _ in frames])
    numbers = np.array([rgb[..., 2].mean() for _, rgb in frames])
    assert np.diff(times).max() > 1.5 / RATE
    np.testing.assert_allclose((times - times[0]) * RATE, numbers - numbers[0], atol=2.5)


def test_closing_finishes_a_recording_of_the_panes_that_runs_on_through_loops(
    start, short_clip, tmp_path
):
    user = start(short_clip)
    user.menu("record-panes")
    user.press("Shift+R")
    user.answer(tmp_path / "panes.mkv")
    record(user, 0.4)
    user.choose("Noise kind", "salt-pepper")
    user.choose("Rival filter", "add")
    record(user, 1)
    user.window.close()
    frames = read_clip(tmp_path / "panes.mkv")
    assert {rgb.shape for _, rgb in frames} == {(HEIGHT, 3 * WIDTH, 3)}
    assert frames[-1][0] >= 0.9
    assert any("panes.mkv" in line for line in user.echoed)


def test_a_recording_never_overwrites_the_source(start, short_clip, tmp_path):
    source = shutil.copy(short_clip, tmp_path)
    (tmp_path / "link.mkv").symlink_to(source)
    user = start(source)
    user.session.captures.start_recording(tmp_path / "link.mkv", overwrite=True)
    user.until(lambda: "input" in user.messages)
    assert (tmp_path / "short.mkv").read_bytes() == short_clip.read_bytes()


@pytest.mark.parametrize("key", ["R", "S"])
def test_an_unwritable_folder_gets_a_message_and_playback_goes_on(start, tmp_path, key):
    user = start()
    (tmp_path / "file").touch()
    user.session.set(folder=tmp_path / "file")
    user.press(key)
    user.until(lambda: any(notice.failure for notice in user.state.notices))
    assert "unexpected" not in user.messages.lower()
    assert user.watch(2)
    assert user.state.saving.recording is None


def test_a_name_without_its_suffix_needs_consent_to_replace_a_file(start, tmp_path):
    old = tmp_path / "take.2.mp4"
    old.write_text("precious")
    user = start()
    for words in ("Cancel", "Replace"):
        assert (old.read_text(), user.state.saving.recording) == ("precious", None)
        user.menu("record-to")
        user.dialog(QFileDialog).findChild(QLineEdit, "fileNameEdit").setText(str(old)[:-4])
        user.dialog(QFileDialog).accept()
        assert "take.2.mp4 exists" in user.reply(words)
    record(user, 0.2)
    user.window.close()
    assert len(read_clip(old)) > 1


def test_the_copied_command_runs_as_it_is(start, short_clip, tmp_path):
    source = shutil.copy(short_clip, tmp_path / "it's $HOME & co.mkv")
    user = start(source, "add", ["blob:0.1"])
    user.click("Filter double")
    user.press("Ctrl+C")
    words = shlex.split(QApplication.clipboard().text())
    output = tmp_path / "it's $HOME & co-clean.mkv"
    flags = ["--filter", "add", "--set", "double=true", "--noise", "blob:0.1"]
    assert words == ["desalt", "clean", str(source), "-o", str(output), *flags]
    with pytest.raises(SystemExit, match="0"):
        main(words[1:])
    assert len(read_clip(output)) == 8
