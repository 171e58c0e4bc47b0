"""The virtual camera: a simulated v4l2loopback under FFmpeg, and a mock of pyvirtualcam."""

import json
import subprocess
import sys
from contextlib import closing
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from desalt.app import DesaltError
from desalt.app.media.send import virtual_camera
from desalt.app.stream.broadcast import Broadcast

from tests.fakecam import FakeCamera, needs_fakecam, sent

from ..media.clips import DESALT, wait_until
from .test_streams import frame


@pytest.fixture(scope="module")
def webcam(tmp_path_factory):
    return FakeCamera(tmp_path_factory.mktemp("camera"))


def run(webcam, faults, command, *arguments):
    webcam.mend()
    for fault in faults:
        webcam.cause(fault)
    words = [*DESALT, command, "camera", "-f", "none", "--duration", "1", "--json", *arguments]
    return subprocess.run(words, env=webcam.environment, capture_output=True, text=True)


@needs_fakecam
@pytest.mark.parametrize(
    "how",
    [("clean", "-o", "camera:virtual"), ("view", "--bare", "--send", "camera:virtual:/dev/video2")],
)
def test_the_webcam_reaches_it_in_video_range(webcam, how):
    done = run(webcam, ["loopback"], *how)
    assert done.returncode == 0, done.stderr
    frames = sent(webcam.folder)
    assert json.loads(done.stdout)["frames"] > 0
    assert frames.shape[1:] == (480, 640)
    np.testing.assert_allclose(frames[:, 20, 20], 101, atol=2)  # the corner's luma


@needs_fakecam
@pytest.mark.parametrize(
    ("faults", "target", "told"),
    [
        ([], "", "modprobe v4l2loopback"),
        (["loopback"], ":/dev/video0", "choose from /dev/video2"),
        (["loopback", "fed"], "", "in use"),
        (["loopback", "fed", "unplugged"], "", "the only camera is a virtual one"),
    ],
)
def test_what_is_missing_is_named(webcam, faults, target, told):
    done = run(webcam, faults, "clean", "-o", f"camera:virtual{target}")
    assert (done.returncode, told in done.stderr) == (1, True), done.stderr


def test_elsewhere_it_is_obs_through_pyvirtualcam(monkeypatch):
    monkeypatch.setattr(virtual_camera, "DRIVER", "dshow")
    monkeypatch.setitem(sys.modules, "pyvirtualcam", None)
    with pytest.raises(DesaltError, match=r"install OBS Studio.*pip install pyvirtualcam"):
        Broadcast("camera:virtual", Fraction(30))
    opened, pictures = [], []

    def camera(*mode, fmt, device):
        opened.append((*mode, fmt, device))
        return SimpleNamespace(send=pictures.append, close=opened.clear)

    library = SimpleNamespace(Camera=camera, PixelFormat=SimpleNamespace(I420="I420"))
    monkeypatch.setitem(sys.modules, "pyvirtualcam", library)
    with closing(Broadcast("camera:virtual", Fraction(30))) as broadcast:
        broadcast.offer(frame(np.full((48, 64, 3), 255, np.uint8)))
        wait_until(lambda: pictures)
        assert opened == [(64, 48, 30, "I420", None)]
    assert (pictures[0].tolist(), opened) == ([235] * 3072 + [128] * 1536, [])
