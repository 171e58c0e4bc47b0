"""The repairs in the user's words, what the source is found to have, and figures that say so."""

from dataclasses import replace

import av
import cv2
import numpy as np
import pytest
from desalt.app.playback.display_frame import Pane

from ..stream import stunts
from .footage import picture, write_clip

ROWS = "Specks and dropouts", "Film dirt", "Scratches", "Noise and grain"


def found(user):
    user.until(lambda: user.state.diagnosis.findings)
    return [row for row in ROWS if user.control(f"{row}, in this source").text() == "found"]


def ticked(user):
    return [row for row in ROWS if user.control(row).isChecked()]


def test_one_button_applies_what_was_found_anywhere_in_the_clip(start, tmp_path):
    frames = [stunts.damaged(picture(number), "grain") for number in range(200)]
    frames[131:] = [stunts.damaged(each, "specks") for each in frames[131:]]
    clip = write_clip(tmp_path / "a.mkv", frames)
    user = start(clip, "auto")
    user.hold(0)
    assert user.controls("Filter") == user.controls("Noise kind") == []
    assert (found(user), ticked(user)) == (["Film dirt", "Noise and grain"], [ROWS[0]])
    assert user.canvas.captions.titles[Pane.RESTORED][1:] == ("nothing repaired", True)
    assert "near 0:05" in user.control("Film dirt, in this source").toolTip()
    user.click("Apply the advice")
    assert ticked(user) == [ROWS[0], "Film dirt", "Noise and grain"]
    assert not user.control("Apply the advice").isEnabled()
    user.press("Up")
    user.settle()
    figures = "0.29% of pixels repaired · noise 4.5 → 0.0"
    assert user.canvas.captions.titles[Pane.RESTORED][1:] == (figures, False)


def test_the_switches_and_sliders_are_the_filters_settings(start):
    user = start(filter="auto")
    assert found(user) == []
    user.type("Repair sensitivity, exactly", "2")
    for row, flags in (
        ("Scratches", "--filter dust --set sensitivity=2"),
        ("Scratches", "--filter dust --set sensitivity=2 --set scratches=false"),
        ("Noise and grain", "--filter dust --set sensitivity=2 --degrain --set scratches=false"),
        ("Film dirt", "--set sensitivity=2 --degrain"),
        ("Specks and dropouts", "--filter none"),
        ("Noise and grain", "--degrain"),
    ):
        user.click(row)
        assert " ".join(user.state.settings.arguments()).replace("2.0", "2") == flags


def test_the_demo_opens_on_the_filters_and_footage_on_the_repairs(start, short_clip):
    user = start("demo", "auto", ["salt-pepper:0.1"], noise_is_demos=True)
    assert (bool(user.controls("Filter")), user.controls("Film dirt")) == (True, [])
    user.session.sources.open(str(short_clip))
    user.settle()
    assert (bool(user.controls("Film dirt")), user.controls("Filter")) == (True, [])


def test_the_filters_notes_are_told_once_and_its_cadence_is_shown(start, monkeypatch):
    push = stunts.Understudy.push

    def noting(self, given):
        (done,) = push(self, given)
        return [replace(done, noise=replace(done.noise, notes=("no cuda",), cadence="pulldown"))]

    monkeypatch.setattr(stunts.Understudy, "push", noting)
    user = start(filter="auto")
    user.watch(5)
    assert (user.messages, user.echoed) == ("No cuda", ["no cuda"])
    assert "pulled down" in user.control("Values under the pointer").text()
    message = user.control("Message")
    user.settle()
    top = message.mapTo(user.window, message.rect().topLeft()).y()
    assert top >= user.canvas.mapTo(user.window, user.canvas.rect().bottomLeft()).y()


def test_the_strip_is_measured_at_an_exports_effort(start, tmp_path):
    frame = picture(0)
    frame[0, 0] = 2  # the stunt's own sign at best, so that only realtime changes it
    user = start(write_clip(tmp_path / "a.mkv", [frame] * 9), "blind", play_effort="realtime")
    user.hold(0)
    user.until(lambda: user.session.scan.done)
    assert not user.session.scan.shares.any()


def test_the_timeline_zooms_about_the_pointer_and_follows_the_frame(start):
    user = start()
    user.hold(0)
    timeline = user.control("Timeline")
    user.wheel(timeline.rect().center(), 2, timeline)
    assert (timeline.minimum(), timeline.maximum()) == pytest.approx((75, 125), abs=1)
    user.click("Timeline")
    user.settle()
    assert user.frame_number == timeline.minimum()
    user.press("Up")
    user.until(lambda: timeline.value() == timeline.maximum() == 199)
    user.press(*["Ctrl+="] * 5)
    assert timeline.minimum() == 179
    user.press("Ctrl+0")
    assert timeline.minimum() == 0


def test_a_frame_is_named_by_its_timecode_or_its_file(start, tmp_path):
    with av.open(str(tmp_path / "reel.mov"), "w") as container:
        stream = container.add_stream("png", 25, width=64, height=48, pix_fmt="rgb24")
        stream.metadata["timecode"] = "10:00:00:23"
        for number in range(5):
            container.mux(stream.encode(av.VideoFrame.from_ndarray(picture(number))))
        container.mux(stream.encode())
    (tmp_path / "scan").mkdir()
    for number in range(5):
        cv2.imwrite(str(tmp_path / "scan" / f"f{86400 + number}.tif"), np.zeros((9, 9), np.uint8))
    for source, name in (("reel.mov", "10:00:01:01"), ("scan", "f86403.tif")):
        user = start(tmp_path / source)
        user.hold(3)
        assert user.control("Time").text() == name
    user.press("Ctrl+E")
    user.losses()
    assert user.controls("Quality") == []
