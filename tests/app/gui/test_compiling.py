"""The window while Numba is at work."""

import cv2
import numpy as np
import pytest
from desalt.app.playback.display_frame import Pane
from desalt.app.stream import result
from desalt.app.viewer.schedule import Schedule

from . import stunt_filters
from .footage import read_clip


@pytest.fixture
def user(start):
    """At a window whose filter is compiling."""
    stunt_filters.compiled.clear()
    user = start(filter="add", noises=["salt-pepper:0.1"])
    user.choose("Filter", "compiling")
    user.until(lambda: not user.shown.ready)
    return user


def test_a_labelled_median_stands_in_until_the_filter_is_ready(user):
    for shown in user.watch(3):
        noisy, restored = (shown.frame(p).picture.planes[0] for p in (Pane.INPUT, Pane.RESTORED))
        np.testing.assert_array_equal(restored, cv2.medianBlur(noisy, 3))
    assert user.canvas.captions.titles[Pane.RESTORED][0] == "Stand-in · 3x3 median"
    assert "Compiling compiling" in user.canvas.captions.warning
    user.press("Space")
    stunt_filters.compiled.set()
    user.settle()
    assert user.canvas.captions.titles[Pane.RESTORED][0] == "Restored · compiling"


def test_another_filter_works_meanwhile(user):
    user.choose("Filter", "slow")
    user.settle()
    assert all(shown.ready for shown in user.watch(2))


def test_closing_does_not_wait_for_the_compile(user):
    assert user.window.close()  # the compile would never end by itself
    assert any(thread.is_alive() for thread in user.session.compiler.left)


def test_a_measured_run_counts_and_records_only_the_real_filter(user, tmp_path):
    schedule = Schedule(user.session, tmp_path / "out.mkv", False, duration=0.4)
    user.window.timer.timeout.connect(schedule.poll)
    user.watch(15)
    assert (schedule.over, user.state.saving.recording) == (False, None)
    stunt_filters.compiled.set()
    user.until(
        lambda: (
            schedule.over and user.state.saving.recording and user.state.saving.recording.seconds
        )
    )
    user.window.close()
    report = user.session.display.meter.report()
    assert report["psnr_restored"] == report["psnr_noisy"]  # a median would have raised it
    assert np.median(read_clip(tmp_path / "out.mkv")[0][1][..., 2]) < 30  # from the start again


def test_noise_that_is_still_compiling_is_not_passed_off_as_added(user, monkeypatch):
    monkeypatch.setattr(
        result,
        "damage",
        lambda picture, *_: picture.with_planes(
            stunt_filters.compile_first(plane, 255) for plane in picture.planes
        ),
    )
    user.until(lambda: "the noise" in user.canvas.captions.warning)
    assert user.panes == [Pane.ORIGINAL, Pane.INPUT, Pane.RESTORED]
    assert user.canvas.captions.titles[Pane.INPUT] == ("Noisy · not ready", "", False)


def test_a_file_that_is_being_recorded_waits_for_a_compile(user, tmp_path):
    user.choose("Filter", "add")
    user.settle()
    user.press("R")
    user.until(lambda: user.state.saving.recording.seconds)
    user.choose("Filter", "compiling")
    user.until(lambda: not user.shown.ready)
    assert len({shown.time for shown in user.watch(3)}) == 1
    seconds = user.state.saving.recording.seconds
    stunt_filters.compiled.set()
    user.until(lambda: user.state.saving.recording.seconds > seconds + 0.2)
    user.window.close()
    (path,) = tmp_path.glob("*.mp4")
    roughness = [np.abs(np.diff(rgb[..., 1].astype(int))).mean() for _, rgb in read_clip(path)]
    assert min(roughness) > 5  # the noise is in every frame: a median would have taken it
