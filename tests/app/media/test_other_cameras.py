"""macOS and Windows, against stand-ins that behave as FFmpeg's drivers for them are written to."""

import errno
from itertools import islice
from types import SimpleNamespace

import av
import av.logging
import cv2
import pytest
from av.device import DeviceInfo
from desalt.app import DesaltError
from desalt.app.media.pixels.convert import to_display
from desalt.app.media.read import camera_source, cameras
from desalt.app.media.read.source import open_source

from .clips import make_clip, number_of

SCREEN = DeviceInfo("1", "Capture screen 0", False, ["video"])
MAC = [
    DeviceInfo("0", "FaceTime HD Camera", False, ["video"]),
    SCREEN,
    DeviceInfo("0", "Microphone", False, ["audio"]),
]
REFUSED = av.error.OSError(errno.EIO, "Input/output error")


class Impatient:
    """A container that has no frame ready at every other read."""

    def __init__(self, path):
        self._container = av.open(path)
        self._packets = self._container.demux()

    def __getattr__(self, name):
        return getattr(self._container, name)

    def demux(self):
        yield next(self._packets)
        raise av.error.BlockingIOError(errno.EAGAIN, "Resource temporarily unavailable")


@pytest.fixture
def platform(monkeypatch, tmp_path):
    """Sets the driver, its devices and the camera's sizes. Returns the list of what is opened."""
    opened, clip = [], make_clip(tmp_path / "a.nut", codec="rawvideo", pixel_format="uyvy422")
    absent = SimpleNamespace(set=lambda *_: False, read=lambda: (False, None), release=bool)
    monkeypatch.setattr(cv2, "VideoCapture", lambda *_: absent)

    def become(driver, devices, sizes=("640x480",)):
        def open_container(device, format, options):
            size = options.get("video_size", sizes[-1])
            if size not in sizes or options["framerate"] != "30" or "input_format" in options:
                raise REFUSED
            opened.append((device, size))
            return Impatient(clip)

        def enumerate_devices(format):
            if devices is None:
                raise REFUSED
            return devices

        for module in cameras, camera_source:
            monkeypatch.setattr(module, "DRIVER", driver)
        monkeypatch.setattr(av, "enumerate_input_devices", enumerate_devices)
        monkeypatch.setattr(camera_source, "open_container", open_container)
        return opened

    return become


def test_a_mac_camera_goes_on_when_no_frame_is_ready(platform):
    platform("avfoundation", MAC)
    with open_source("camera") as source:
        frames = list(islice(source.frames(), 5))
    assert [number_of(to_display(frame)) for frame in frames] == [0, 1, 2, 3, 4]
    assert not source.notes


@pytest.mark.parametrize(
    ("sizes", "taken"),
    [
        (["1280x720", "640x480", "1080x1920"], "640x480"),
        (["1920x1080", "1280x720", "1080x1920"], "1280x720"),
        (["160x120"], "160x120"),
    ],
)
def test_a_mac_camera_is_asked_for_an_ordinary_size(platform, sizes, taken):
    opened = platform("avfoundation", MAC, sizes)
    open_source("camera").close()
    assert opened == [("0", taken)]


def test_a_macs_screen_is_neither_listed_nor_opened(platform):
    platform("avfoundation", MAC)
    assert [camera.name for camera in cameras.list_cameras()] == ["FaceTime HD Camera"]
    opened = platform("avfoundation", [SCREEN])
    with pytest.raises(DesaltError, match="cannot be opened"):
        open_source("camera")
    assert not opened


def test_windows_lists_cameras_with_no_microphone(platform, monkeypatch):
    def log_devices(name, mode, format, options):
        assert (format, options) == ("dshow", {"list_devices": "true"})
        for text in (
            *('"USB Cam (2)"', " (video", ")", "\n", '  Alternative name "@device_pnp_\\\\?\\a"\n'),
            *('"Idle video"', " (none)", "\n", '  Alternative name "@device_sw_b"\n'),
            *('"Grabber"', " (audio", ", video", ")", "\n", '  Alternative name "@device_sw_c"\n'),
            "Could not enumerate audio only devices (or none found).\n",
        ):
            av.logging.log(av.logging.INFO, "dshow", text)
        raise av.ExitError(1, "Immediate exit requested")

    platform("dshow", None)
    monkeypatch.setattr(av, "open", log_devices)
    assert [(camera.name, camera.device) for camera in cameras.list_cameras()] == [
        ("USB Cam (2)", "video=@device_pnp_\\\\?\\a"),
        ("Grabber", "video=@device_sw_c"),
    ]
