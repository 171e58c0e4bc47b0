"""Playing, pausing, seeking and stepping, and what the window reads out as it goes."""

import itertools

import numpy as np
import pytest
from desalt.app.playback.display_frame import Pane
from PyQt6.QtCore import QPoint
from PyQt6.QtTest import QTest

from . import stunt_filters
from .footage import RATE, picture
from .user import LEFT


def test_steps_go_both_ways_and_stop_at_the_ends(start, short_clip):
    user = start(short_clip, overlays=False)
    user.hold(0)
    user.press("Z")
    for keys, number in ((",", 0), (".", 1), ("...", 4), (",", 3), ("." * 9, 7), (",,", 5)):
        user.press(*keys)
        user.settle()
        np.testing.assert_array_equal(user.pane(Pane.INPUT), picture(number))
    user.click("Next frame")
    user.settle()
    assert (user.frame_number, user.control("Time").text()) == (6, "0:00.24 / 0:00.32")


def test_the_timeline_and_the_arrows_seek(start):
    user = start()
    user.hold(10)
    user.press("Right")
    user.settle()
    assert user.frame_number == 10 + 5 * RATE
    timeline = user.control("Timeline")
    assert timeline.value() == user.frame_number
    QTest.mouseClick(timeline, LEFT, pos=QPoint(timeline.width() // 2, timeline.height() // 2))
    user.settle()
    assert user.frame_number == timeline.value() == pytest.approx(100, abs=2)
    for key, number in (("Up", 199), ("Left", 74), (",", 73), ("Down", 0)):
        user.press(key)
        user.settle()
        assert user.frame_number == number


def test_play_goes_on_from_the_paused_frame_and_pause_holds_it(start):
    user = start()
    user.hold(20)
    played = []
    user.session.player.watch(played.append)
    user.click("Play or pause")
    user.watch(3)
    user.press("Space")
    user.press(".")
    user.until(lambda: user.shown.pace is None)
    numbers = [shown.result.original.index for shown in played]
    assert numbers == sorted(set(numbers))
    assert numbers[0] > 20
    assert user.frame_number == numbers[-1] == numbers[-2] + 1


def test_speed_sets_when_frames_fall_due(start):
    user = start()
    user.press("[", "[")
    assert user.control("Speed").currentText() == "0.5x"
    user.settle()
    frames = [shown.result.original for shown in user.watch(6)]
    paces = [(b.arrived - a.arrived) / (b.time - a.time) for a, b in itertools.pairwise(frames)]
    assert min(paces, key=abs) == pytest.approx(2)
    user.press("Backspace", "]")
    assert user.state.speed == 1.5


def test_it_loops_or_stops_on_the_last_frame(start, short_clip):
    user = start(short_clip, "late")
    numbers = [shown.result.original.index for shown in user.watch(12)]
    assert numbers != sorted(numbers)
    user.click("Loop")
    user.until(lambda: not user.state.playing and user.frame_number == 7)
    played = []
    user.session.player.watch(played.append)
    user.press("Space")
    assert user.until(lambda: played)[0].result.original.index < 7


def test_a_paused_frame_is_redrawn_with_the_same_noise(start):
    user = start(noises=["salt-pepper:0.3"], overlays=False)
    user.hold(4)
    noisy, restored = user.pane(Pane.INPUT), user.pane(Pane.RESTORED)
    user.choose("Filter", "add")
    user.settle()
    np.testing.assert_array_equal(user.pane(Pane.INPUT), noisy)
    assert (user.pane(Pane.RESTORED) != restored).any()
    user.click("New seed")
    user.settle()
    assert (user.pane(Pane.INPUT) != noisy).any()
    assert user.frame_number == 4


def test_a_temporal_filter_shows_on_a_paused_frame_what_it_would_in_play(start):
    user = start()
    user.hold(0)
    user.press("Right")
    user.choose("Filter", "trailing")
    for key, number in (("0", 125), (".", 126), (",", 125), (",", 124), ("Left", 0)):
        user.press(key)
        user.settle()
        trail = range(max(0, number + 1 - stunt_filters.MEMORY), number + 1)
        expected = np.mean([picture(each)[0, 0, 2] for each in trail])
        assert user.shown.result.restored.picture.planes[2][0, 0] == expected


def test_it_plots_psnr_and_time_and_names_the_detected_noise(start):
    user = start(filter="trailing", noises=["salt-pepper:0.3"])
    user.until(lambda: len(user.state.readings.history) > 5 and user.state.readings.fps)
    noisy, restored, _ = user.control("PSNR, dB").series
    assert noisy.values[-1] == user.state.shown.result.psnr_noisy
    assert restored.values[-1] == user.state.shown.result.psnr_restored
    filtering, whole, budget = user.control("Frame time, ms").series
    assert budget.values == [pytest.approx(1000 / RATE)]
    assert 0 < filtering.values[-1] < whole.values[-1]
    assert user.control("Detected noise").text() == "Detected: test specks"
    assert f"{user.state.readings.fps:.1f} fps" in user.canvas.accessibleDescription()


def test_a_slow_filter_drops_frames_and_the_window_says_why(start):
    user = start(filter="slow")
    user.until(lambda: "filtering with slow takes" in user.canvas.captions.warning)
    assert "a frame has 40 ms" in user.canvas.captions.warning
    assert f" {user.state.readings.dropped} dropped" in user.canvas.accessibleDescription()
    assert user.state.readings.dropped > 0
