"""A simulated USB webcam at /dev/video0, under the real V4L2 code of FFmpeg and OpenCV.

It is preloaded, so it serves child processes only:

    camera = FakeCamera(tmp_path)
    subprocess.run(["desalt", "cameras"], env=camera.environment)

Modes: YUYV 640x480 at 30 fps and 1280x720 at 10 fps; MJPEG at both sizes at 30 fps.
After `cause("uyvy")` it also has UYVY, with 1280x720 at 20 fps.
After `cause("loopback")`, /dev/video2 is a virtual camera, and after `cause("fed")` one in use.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import av
import cv2
import numpy as np
import pytest

PICTURES = 30  # as in fakecam.c
CORNER_COLOUR = (200, 60, 40)  # RGB of the top left 64x64 pixels

needs_fakecam = pytest.mark.skipif(
    sys.platform != "linux" or not shutil.which("cc"), reason="needs Linux and a C compiler"
)


class FakeCamera:
    def __init__(self, folder, picture=None):
        """`picture(width, height, number)` gives what it sees, as RGB."""
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        library, code = self.folder / "fakecam.so", Path(__file__).with_name("fakecam.c")
        subprocess.run(["cc", "-O1", "-shared", "-fPIC", "-o", library, code, "-ldl"], check=True)
        for width, height in ((640, 480), (1280, 720)):
            for number in range(PICTURES):
                rgb = (picture or scene)(width, height, number)
                raw = av.VideoFrame.from_ndarray(rgb).reformat(format="yuyv422", dst_color_range=1)
                (self.folder / f"YUYV-{width}-{number}").write_bytes(raw.to_ndarray().tobytes())
                swapped = raw.to_ndarray()[..., ::-1].tobytes()
                (self.folder / f"UYVY-{width}-{number}").write_bytes(swapped)
                _, jpeg = cv2.imencode(".jpg", cv2.cvtColor(rgb, cv2.COLOR_RGB2BGR))
                (self.folder / f"MJPG-{width}-{number}").write_bytes(jpeg.tobytes())

    @property
    def environment(self):
        library = self.folder / "fakecam.so"
        return {**os.environ, "FAKECAM_DIR": str(self.folder), "LD_PRELOAD": str(library)}

    def cause(self, fault):
        """Make it "unplugged", "busy" or "denied", before or during a run."""
        (self.folder / fault).touch()

    def mend(self):
        for fault in ("unplugged", "busy", "denied", "uyvy", "loopback", "fed", "sent", "formats"):
            (self.folder / fault).unlink(missing_ok=True)


def sent(folder):
    """The luma of every whole frame that the virtual camera has been sent."""
    folder = Path(folder)
    if not (folder / "formats").exists() or not (folder / "formats").read_text():
        return np.empty((0, 0, 0), np.uint8)
    (format,) = (folder / "formats").read_text().splitlines()
    kind, width, height = format.split()
    assert kind == "YU12"
    pixels, data = int(width) * int(height), np.fromfile(folder / "sent", np.uint8)
    frames = data[: len(data) - len(data) % (pixels * 3 // 2)].reshape(-1, pixels * 3 // 2)
    return frames[:, :pixels].reshape(-1, int(height), int(width))


def scene(width, height, number):
    corners = np.array(
        [[[40, 70, 120], [90, 160, 200]], [[60, 140, 70], [210, 190, 120]]], np.uint8
    )
    rgb = cv2.resize(corners, (width, height), interpolation=cv2.INTER_LINEAR)
    angle = 2 * np.pi * number / PICTURES
    centre = round(width / 2 + 120 * np.cos(angle)), round(height / 2 + 120 * np.sin(angle))
    cv2.circle(rgb, centre, 50, (230, 220, 60), -1, cv2.LINE_AA)
    rgb[:64, :64] = CORNER_COLOUR
    return rgb
