"""Snapshots, recordings, exports and the copied command."""

import shlex
import shutil

import av
import cv2
import numpy as np
import pytest
import tifffile
from desalt.app import clean
from desalt.app.cli import main
from PyQt6.QtWidgets import QApplication

from .footage import HEIGHT, RATE, WIDTH, picture, read_clip, write_clip


def only(user, folder, pattern):
    """The one such file, once the window has told of it."""
    user.until(lambda: any(each.name in user.messages for each in folder.glob(pattern)))
    (path,) = folder.glob(pattern)
    return path


def record(user, seconds):
    user.until(lambda: user.state.recording and user.state.recording.seconds >= seconds)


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
    np.testing.assert_array_equal(panes[:, 2 * WIDTH :], picture(3) + 3)


def test_a_snapshot_keeps_sixteen_bits(start, tmp_path):
    frame = np.arange(29_000, 29_768, dtype=np.uint16).reshape(24, 32)
    user = start(write_clip(tmp_path / "deep.mkv", [frame] * 2))
    user.click("Snapshot")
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


@pytest.mark.parametrize("begin", ["start_recording", "export"])
def test_the_source_is_never_overwritten(start, short_clip, tmp_path, begin):
    source = shutil.copy(short_clip, tmp_path)
    (tmp_path / "link.mkv").symlink_to(source)
    user = start(source)
    getattr(user.session.outputs, begin)(tmp_path / "link.mkv", overwrite=True)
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
    assert user.state.recording is None


def test_export_equals_desalt_clean_and_keeps_the_sound(start, short_clip, tmp_path):
    user = start(short_clip, "add")
    user.type("Filter amount, exactly", "7")
    for name in ("exported.tif", "exported.mkv"):
        user.press("Ctrl+E")
        user.answer(tmp_path / name)
        only(user, tmp_path, name)
    clean(short_clip, tmp_path / "direct.tif", filter="add", params={"amount": 7})
    pages = [
        tifffile.imread(tmp_path / name, key=range(8)) for name in ("exported.tif", "direct.tif")
    ]
    np.testing.assert_array_equal(pages, [[picture(number) + 7 for number in range(8)]] * 2)
    with av.open(str(tmp_path / "exported.mkv")) as container:
        assert len(container.streams.audio) == 1


def test_an_export_shows_progress_and_can_be_cancelled(start, tmp_path):
    user = start(filter="slow")
    user.click("Export")
    user.answer(tmp_path / "out.mp4")
    user.until(lambda: user.control("Export progress").value() > 0)
    user.click("Cancel the export")
    user.until(lambda: user.state.export is None)
    assert user.messages
    assert not (tmp_path / "out.mp4").exists()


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
