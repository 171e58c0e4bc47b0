"""Finding the damage: the strip, the frame's number, and the filter's effort."""

import numpy as np
import pytest
from desalt.app.gui.theme import colours
from desalt.app.playback.display_frame import Pane
from desalt.app.stream.settings import Settings
from PyQt6.QtCore import QPoint
from PyQt6.QtGui import QColor
from PyQt6.QtTest import QTest

from .footage import picture, write_clip
from .user import LEFT, pixels

SPECKS = {10: 20, 31: 60, 45: 30}


@pytest.fixture(scope="module")
def specked(tmp_path_factory):
    pictures = [picture(number) for number in range(50)]
    for number, count in SPECKS.items():
        pictures[number].reshape(-1, 3)[100 : 100 + 37 * count : 37] = 255
    return write_clip(tmp_path_factory.mktemp("clip") / "specked.mkv", pictures, rate=30)


@pytest.mark.parametrize("filter", ["blind", "bursty"])
def test_the_strip_fills_while_paused_and_keys_go_to_the_damaged_frames(start, specked, filter):
    user = start(specked, filter)
    user.hold(0)
    user.until(lambda: user.session.scan.done)
    expected = [(1 + SPECKS.get(number, 0)) / (64 * 48) for number in range(50)]  # 1 for its sign
    np.testing.assert_allclose(user.session.scan.shares, expected, rtol=1e-5)
    for key, number in zip("KKKKJW", (10, 31, 45, 45, 31, 31), strict=True):
        user.press(key)
        user.settle()
        assert user.frame_number == number
    assert "No damaged frame has been found after" in user.messages
    strip = user.control("Damage in each frame")
    user.until(lambda: "in frame 31" in strip.toolTip())
    bars = (pixels(strip) == QColor(colours().noisy).getRgb()[:3]).all(axis=2).sum(axis=0)
    assert np.flatnonzero(bars == bars.max()).mean() / len(bars) == pytest.approx(31 / 49, abs=0.01)
    QTest.mouseClick(strip, LEFT, pos=QPoint(7 + (strip.width() - 14) * 10 // 49, 5))
    user.settle()
    assert user.frame_number == 10
    user.choose("Filter", "none")
    user.until(lambda: user.session.scan.done)
    assert not user.session.scan.shares.any()


def test_the_frames_number_is_shown_and_can_be_typed(start, specked):
    user = start(specked)
    user.press("G", "3", "7", "Return")
    user.settle()
    assert (user.frame_number, user.state.playing) == (37, False)
    user.press(".")
    user.until(lambda: user.control("Frame number").text() == "frame 38")


def effort(user):
    return user.shown.frame(Pane.RESTORED).picture.planes[0][0, 0], user.shown.sides[
        0
    ].settings.effort


def test_play_gives_up_best_and_says_so_and_a_paused_frame_gets_it_back(start):
    user = start(filter="blind")
    user.type("Filter dawdle, exactly", "0.05")
    user.until(lambda: "effort: realtime" in user.canvas.accessibleDescription())
    assert {each.sides[0].settings.effort for each in user.watch(12)} == {"realtime"}
    user.press("Space")
    user.settle()
    assert effort(user) == (2, "best")
    user.choose("Filter effort", "best")
    user.press("Space")
    user.watch(12)
    assert effort(user) == (2, "best")


def test_an_effort_from_the_command_line_holds_when_paused_too(start):
    user = start()
    user.session.set(settings=Settings("blind", {"effort": "realtime"}))
    user.hold(1)
    assert effort(user) == (1, "realtime")
    assert user.control("Filter effort").currentText() == "realtime"


def test_a_filter_that_looks_four_frames_ahead_steps_and_ends_on_every_frame(start, short_clip):
    user = start(short_clip, "bursty", loop=False)
    user.until(lambda: not user.state.playing and user.frame_number == 7)
    for number in range(8):
        user.hold(number)
        restored = user.shown.frame(Pane.RESTORED).picture
        np.testing.assert_array_equal(restored.planes[2], picture(number)[..., 2])
