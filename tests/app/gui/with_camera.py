"""Run by `test_view_command.py`, under the simulated webcam."""

import os
from pathlib import Path

import numpy as np
import pytest
from desalt.app.playback.display_frame import Pane
from PyQt6.QtWidgets import QApplication

from tests.fakecam import CORNER_COLOUR


def test_a_camera_is_chosen_by_name_and_mode_and_can_be_paused(start):
    user = start(overlays=False)
    (camera,) = user.until(lambda: user.state.cameras)
    user.choose("Source", camera.name)
    user.settle()
    assert tuple(user.pane(Pane.INPUT)[5, 5]) == pytest.approx(CORNER_COLOUR, abs=6)
    assert user.control("Camera size and rate").currentText() == "640x480 at 30 fps"
    assert not user.control("Timeline").isEnabled()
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
