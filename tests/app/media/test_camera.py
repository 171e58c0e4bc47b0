import json
import signal
import subprocess
import sys

import numpy as np
import pytest

from tests.fakecam import CORNER_COLOUR, FakeCamera, needs_fakecam

from .clips import decode, desalt, frames_so_far, rgb_of, start_desalt, wait_until

pytestmark = needs_fakecam


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return FakeCamera(tmp_path_factory.mktemp("camera"))


@pytest.fixture
def camera(built):
    built.mend()
    return built


@pytest.fixture
def recording(camera, tmp_path):
    output = tmp_path / "out.mp4"
    with start_desalt("clean", "camera", "-o", output, "-f", "none", env=camera.environment) as run:
        try:
            wait_until(lambda: frames_so_far(output) >= 10)
            yield run, output
        finally:
            run.kill()


def test_cameras_are_listed_by_name_without_their_metadata_nodes(camera):
    listed = desalt("cameras", env=camera.environment).stdout.decode().split("\n")
    assert [line.strip() for line in listed] == [
        "camera:0  Simulated Webcam",
        "640x480 at 30 fps",
        "1280x720 at 10, 30 fps",
        "",
    ]


@pytest.mark.parametrize(
    ("options", "width", "step"),
    [
        ([], 640, 1 / 30),
        (["--size", "1280x720"], 1280, 1 / 30),
        (["--rate", "10"], 1280, 1 / 10),
        (["--rate", "20"], 1280, 1 / 20),  # only in a format that FFmpeg would not try first
    ],
)
def test_the_size_and_the_rate_can_be_chosen(camera, tmp_path, options, width, step):
    camera.cause("uyvy")
    output = tmp_path / "out.mp4"
    arguments = "clean", "camera", "-o", output, "-f", "none", "--duration", 1, "--json", *options
    report = json.loads(desalt(*arguments, env=camera.environment).stdout)
    frames = decode(output)
    assert (len(frames), frames[0].width) == (report["frames"], width)
    assert min(np.diff([frame.time for frame in frames])) == pytest.approx(step, abs=0.002)
    np.testing.assert_allclose(rgb_of(frames[0])[20, 20], CORNER_COLOUR, atol=6)


@pytest.mark.parametrize(
    ("fault", "arguments", "message"),
    [
        ("unplugged", ["camera"], "no camera was found"),
        ("busy", ["camera"], "Simulated Webcam is busy"),
        ("denied", ["camera"], "'video' group"),
        (None, ["camera:1"], "choose from camera:0 (Simulated Webcam)"),
        (None, ["camera", "--size", "320x200"], "cannot do 320x200: it offers 640x480 at 30 fps"),
    ],
)
def test_a_camera_that_cannot_be_used_gets_one_message(camera, tmp_path, fault, arguments, message):
    if fault:
        camera.cause(fault)
    done = desalt(
        "clean", *arguments, "-o", tmp_path / "out.mp4", "-f", "none", env=camera.environment
    )
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert message in done.stderr
    assert not list(tmp_path.iterdir())


def test_unplugging_ends_a_recording_that_plays(camera, recording):
    run, output = recording
    camera.cause("unplugged")
    assert b"was unplugged; what was cleaned so far is in" in run.communicate(timeout=60)[1]
    assert run.returncode == 1
    assert len(decode(output)) >= 10


def test_ctrl_c_finishes_a_recording(recording):
    run, output = recording
    run.send_signal(signal.SIGINT)
    assert str(output).encode() in run.communicate(timeout=60)[1]
    assert run.returncode == 130
    assert len(decode(output)) >= 10


def test_opencv_takes_over_where_pyav_has_no_driver(camera):
    script = """
from desalt.app.media.pixels import convert
from desalt.app.media.read import camera_source, source
def no_driver(*arguments): raise ValueError("no container format 'v4l2'")
camera_source.open_container = no_driver
for _ in range(2):  # closing must free the device
    with source.open_source("camera") as camera:
        frame = next(camera.frames())
print(frame.picture.colour, *convert.to_display(frame)[20, 20])
"""
    command = [sys.executable, "-c", script]
    colour, *corner = subprocess.check_output(command, env=camera.environment, text=True).split()
    assert colour == "rgb"
    np.testing.assert_allclose(list(map(int, corner)), CORNER_COLOUR, atol=6)
