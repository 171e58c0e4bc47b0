"""Finds the cameras, and the sizes and rates that each offers."""

import os
import re
import struct
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count

import av
import av.logging

from ...errors import UsageError

DRIVER = {"darwin": "avfoundation", "win32": "dshow"}.get(sys.platform, "v4l2")

VIRTUAL_CAMERA = "camera:virtual"

# Requests and structure sizes from Linux's videodev2.h. PyAV has no way to list modes.
_QUERY_CAPABILITIES = 0x80685600
_LIST_FORMATS = 0xC0405602
_LIST_SIZES = 0xC02C564A
_LIST_INTERVALS = 0xC034564B
_CAPTURE = _DISCRETE = 1
_OUTPUT = 2
_LOOPBACK = b"v4l2 loopback"
_OBS = "OBS Virtual Camera"
FORMATS = {
    "YUYV": "yuyv422",
    "UYVY": "uyvy422",
    "422P": "yuv422p",
    "YU12": "yuv420p",
    "NV12": "nv12",
    "BGR3": "bgr24",
    "RGB3": "rgb24",
    "XR24": "bgr0",
    "BGR4": "bgr0",
    "RGBP": "rgb565le",
    "Y16 ": "gray16le",
    "GREY": "gray",
    "BA81": "bayer_bggr8",
    "GBRG": "bayer_gbrg8",
    "GRBG": "bayer_grbg8",
    "RGGB": "bayer_rggb8",
    "MJPG": "mjpeg",
    "JPEG": "mjpeg",
    "H264": "h264",
}
"""V4L2's codes and FFmpeg's names for them, the best first: a codec smears impulses."""
_SCREEN = re.compile(r"Capture screen \d+")  # as FFmpeg lists one on macOS, in any language
_LOGGED_CAMERA = re.compile(r'"(.*)" \(.*video.*\)\s+Alternative name "(.*)"')


@dataclass(frozen=True)
class CameraMode:
    """A size and a rate. In a request, None leaves the choice to desalt."""

    width: int | None = None
    height: int | None = None
    rate: Fraction | None = None
    fourcc: str = field(default="", compare=False)
    """V4L2's code for the pixel format or the codec, where it is known."""
    insecure: bool = False
    """A network camera's or a server's certificate is not checked."""

    @classmethod
    def parse(
        cls, size: str | None, rate: str | float | None, insecure: bool = False
    ) -> "CameraMode":
        sides = re.fullmatch(r"([1-9]\d{0,4})[xX]([1-9]\d{0,4})", size.strip()) if size else None
        if size and not sides:
            raise UsageError(f"--size takes WIDTHxHEIGHT, such as 1280x720, not {size!r}")
        width, height = map(int, sides.groups()) if sides else (None, None)
        return cls(width, height, None if rate is None else _parse_rate(str(rate)), "", insecure)

    def arguments(self) -> list[str]:
        """The command-line flags that ask for this mode."""
        size = ["--size", f"{self.width}x{self.height}"] if self.width else []
        rate = ["--rate", f"{float(self.rate):.6g}"] if self.rate else []
        return size + rate + ["--insecure"] * self.insecure

    def __str__(self) -> str:
        size = [f"{self.width}x{self.height}"] if self.width else []
        return " at ".join(size + ([f"{float(self.rate):.4g} fps"] if self.rate else []))


@dataclass(frozen=True)
class Camera:
    number: int
    name: str
    device: str
    """FFmpeg's name for it. Empty if FFmpeg does not list it."""
    modes: tuple[CameraMode, ...] = ()
    """Empty where the system does not tell: anywhere but on Linux."""
    virtual: bool = False
    """It shows what a program sends to it, which may be desalt itself."""

    @property
    def source(self) -> str:
        """What to give `open_source`."""
        return f"camera:{self.number}"


def list_cameras() -> list[Camera]:
    found = _linux_cameras() if DRIVER == "v4l2" else _other_cameras()
    return [Camera(number, *camera) for number, camera in enumerate(found)]


def default_camera(cameras: Sequence[Camera]) -> Camera | None:
    """What plain `camera` means. A virtual one would feed our own picture back in."""
    return next((each for each in cameras if not each.virtual), None)


def loopback_devices() -> dict[str, bool]:
    """Linux's virtual cameras, and whether each can be sent to."""
    return {
        device: bool(_capabilities(about) & _OUTPUT)
        for device, _, about in _linux_nodes()
        if about and about.startswith(_LOOPBACK)
    }


def _parse_rate(text: str) -> Fraction:
    with suppress(ValueError, ZeroDivisionError):
        if Fraction(1, 1000) <= (rate := Fraction(text)) <= 10**6:
            return rate.limit_denominator(1001)
    raise UsageError(f"--rate takes frames a second, such as 30 or 29.97, not {text!r}")


def _other_cameras() -> Iterator[tuple[str, str, tuple[CameraMode, ...], bool]]:
    try:
        devices = av.enumerate_input_devices(DRIVER)
        found = [(each.description, each.name) for each in devices if "video" in each.media_types]
    except (av.FFmpegError, ValueError):  # as on Windows with no microphone
        found = _logged_cameras() if DRIVER == "dshow" else []
    for name, address in found:
        if not _SCREEN.fullmatch(name):
            yield name, f"video={address}" if DRIVER == "dshow" else address, (), name == _OBS


def _logged_cameras() -> list[tuple[str, str]]:
    """DirectShow's names and addresses, from the list that FFmpeg logs and then fails."""
    level = av.logging.get_level()
    av.logging.set_level(av.logging.INFO)
    try:
        with av.logging.Capture() as logs, suppress(av.FFmpegError, ValueError):
            av.open("dummy", "r", DRIVER, {"list_devices": "true"})
    finally:
        av.logging.set_level(level)
    return _LOGGED_CAMERA.findall("".join(text for *_, text in logs))


def _linux_cameras() -> Iterator[tuple[str, str, tuple[CameraMode, ...], bool]]:
    for device, handle, about in _linux_nodes():
        if handle is None:
            yield f"{device} (no permission)", device, (), False
        elif about and _capabilities(about) & _CAPTURE:  # not a metadata node
            name = about[16:48].split(b"\0")[0].decode(errors="replace")
            yield name, device, _modes(handle), about.startswith(_LOOPBACK)


def _linux_nodes() -> Iterator[tuple[str, int | None, bytes | None]]:
    """Each video device, open unless we lack the permission, and what it says of itself."""
    nodes = (re.fullmatch(r"video(\d+)", name) for name in os.listdir("/dev"))  # noqa: PTH208
    for number in sorted({int(node[1]) for node in nodes if node}):
        device = f"/dev/video{number}"
        try:
            handle = os.open(device, os.O_RDWR | os.O_NONBLOCK)
        except PermissionError:
            yield device, None, None
            continue
        except OSError:
            continue
        try:
            yield device, handle, _ask(handle, _QUERY_CAPABILITIES)
        finally:
            os.close(handle)


def _capabilities(about: bytes) -> int:
    return int(struct.unpack_from("I", about, 88)[0])


def _modes(handle: int) -> tuple[CameraMode, ...]:
    """Each size and rate once, in the best format that has it."""
    modes = []
    for described in _ask_all(handle, _LIST_FORMATS, _CAPTURE):
        (code,), fourcc = struct.unpack_from("I", described, 44), described[44:48].decode("latin-1")
        for size in _ask_all(handle, _LIST_SIZES, code):
            kind, width, height = struct.unpack_from("3I", size, 8)
            if kind != _DISCRETE:
                continue
            for interval in _ask_all(handle, _LIST_INTERVALS, code, width, height):
                seconds, frames = struct.unpack_from("2I", interval, 20)
                if seconds and frames:
                    modes.append(CameraMode(width, height, Fraction(frames, seconds), fourcc))
    ranks = {fourcc: rank for rank, fourcc in enumerate(FORMATS)}
    modes.sort(key=lambda m: (m.width, m.height, m.rate, ranks.get(m.fourcc, len(ranks))))
    return tuple(dict.fromkeys(modes))


def _ask_all(handle: int, request: int, *fields: int) -> Iterator[bytes]:
    for index in count():
        if not (answer := _ask(handle, request, index, *fields)):
            return
        yield answer


def _ask(handle: int, request: int, *fields: int) -> bytes | None:
    import fcntl  # Windows has none

    question = struct.pack(f"{len(fields)}I", *fields).ljust(request >> 16 & 0x3FFF, b"\0")
    try:
        return fcntl.ioctl(handle, request, question)
    except OSError:
        return None
