"""Run by `test_view_command.py`, under the simulated webcam."""

import os
from pathlib import Path

import numpy as np
import pytest
from desalt.app.playback import audio
from desalt.app.playback.display_frame import Pane
from PyQt6.QtWidgets import QApplication

from tests.fakecam import CORNER_COLOUR, FakeCamera, scene, sent

from ..stream.stunts import damaged, grain_of
from .footage import read_clip, read_sound
from .test_keeping import only, record


def test_a_camera_is_chosen_by_name_and_mode_and_can_be_paused(start):
    user = start(overlays=False)
    (camera,) = user.until(lambda: user.state.cameras)
    user.choose("Source", camera.name)
    user.settle()
    assert tuple(user.pane(Pane.INPUT)[5, 5]) == pytest.approx(CORNER_COLOUR, abs=6)
    assert user.control("Camera size and rate").currentText() == "640x480 at 30 fps"
    assert user.controls("Timeline") == []
    user.choose("Camera size and rate", "1280x720 at 30 fps")
    user.settle()
    assert user.shown.result.original.picture.width == 1280
    user.watch(3)
    user.press(",")
    user.settle()
    paused = user.shown.frame(Pane.INPUT).picture
    user.choose("Filter", "late")
    user.settle()
    np.testing.assert_equal(user.shown.frame(Pane.RESTORED).picture.planes, paused.planes)
    user.press("Ctrl+C")
    command = "desalt view camera:0 --filter late --size 1280x720 --rate 30"
    assert QApplication.clipboard().text() == command


@pytest.mark.parametrize(
    ("fault", "told"), [("busy", "busy"), ("denied", "may not"), ("unplugged", "camera")]
)
def test_a_camera_that_will_not_open_gets_a_message_and_can_be_tried_again(start, fault, told):
    user, flag = start(), Path(os.environ["FAKECAM_DIR"], fault)
    flag.touch()
    try:
        user.press("Ctrl+K")
        assert told in user.control("Message").text()
    finally:
        flag.unlink()
    user.press("Ctrl+K")
    user.settle()
    assert user.state.source.info.live
    assert user.messages == ""


def test_a_camera_that_is_plugged_in_again_is_picked_up(start):
    user, flag = start("camera"), Path(os.environ["FAKECAM_DIR"], "unplugged")
    flag.touch()
    try:
        user.until(lambda: "unplugged" in user.messages and not user.state.cameras)
    finally:
        flag.unlink()
    user.until(lambda: user.state.playing and user.state.cameras and not user.messages)
    assert user.watch(3)[-1].pace


def test_defects_are_found_in_a_cameras_picture_as_it_plays(start):
    user = start("camera")
    user.press("Shift+D")
    user.until(lambda: user.state.editing.finding is None and user.messages)
    assert "found" in user.messages.lower()
    assert (user.state.playing, user.echoed) == (True, [])


def test_without_a_microphone_a_recording_is_silent_and_says_so(start, tmp_path, monkeypatch):
    monkeypatch.setattr(audio, "BACKENDS", ("WEBAUDIO",))
    user = start("camera", microphone=True)
    user.press("R")
    record(user, 0.2)
    assert "No microphone was found" in user.messages
    user.press("R")
    assert read_sound(only(user, tmp_path, "*.mp4")) is None


def test_a_demonstration_is_recorded_with_captions_while_noise_and_filter_change(start, tmp_path):
    def record_more():
        user.settle()
        record(user, user.state.saving.recording.seconds + 0.5)

    user = start("camera", noises=["salt-pepper:0.1"])
    user.menu("record-panes")
    user.click("Record or send the microphone too")
    user.click("Record, or stop")
    record(user, 0.5)
    user.type("Noise amount, exactly", "30")
    record_more()
    user.choose("Filter", "median")
    record_more()
    user.press("R")

    path = only(user, tmp_path, "camera-*.mp4")
    frames = read_clip(path)
    assert abs(len(read_sound(path)) / 8000 - frames[-1][0]) < 0.2
    first, last = (np.split(frames[n][1].astype(int), 3, axis=1) for n in (0, -1))
    errors = [[np.abs(pane - each[0])[150:].mean() for pane in each[1:]] for each in (first, last)]
    assert errors[0][1] == pytest.approx(errors[0][0], rel=0.2)
    assert errors[1][0] > 2 * errors[0][0]
    assert errors[1][1] < errors[1][0] / 3
    titles = [pane[15:45, 15:620] for pane in last]
    lengths = [(np.median(title.max(axis=2), axis=0) < 60).sum() for title in titles]
    assert 20 < lengths[0] < lengths[2]  # dark backings: "Original" is short, and has no figure
    assert (np.abs(titles[2] - (95, 220, 154)).max(axis=2) < 45).sum() > 100  # the PSNR's green


def test_a_dim_webcam_is_cleaned_in_one_click_and_sent_on_even_while_unplugged(
    start, tmp_path, monkeypatch
):
    def next_sent():
        count = len(sent(webcam.folder))
        return user.until(lambda: list(sent(webcam.folder)[count + 3 :]))[-1]

    webcam = FakeCamera(tmp_path / "dim", lambda *size: damaged(scene(*size) // 2, "grain"))
    webcam.cause("loopback")
    monkeypatch.setenv("FAKECAM_DIR", str(webcam.folder))
    user = start("demo", "auto", ["salt-pepper:0.1"], noise_is_demos=True)
    user.press("Ctrl+K")
    user.click("Drop the noise")
    user.until(lambda: user.control("Noise and grain, in this source").text() == "found")
    user.click("Apply the advice")
    user.settle()
    user.click("Send to a virtual camera or a stream, or stop")
    user.click("Start sending")
    user.until(lambda: user.control("Sending").text().startswith("Sending to camera:virtual"))
    assert grain_of(next_sent()) < 1 < 3 < grain_of(user.shown.result.noisy.picture.planes[0])
    webcam.cause("unplugged")
    user.until(lambda: "unplugged" in user.messages)
    assert next_sent().shape == (480, 640)
