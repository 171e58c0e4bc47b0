"""Finds the cameras, and the sizes and rates that each offers."""

import os
import re
import struct
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count

import av

from ...errors import UsageError

DRIVER = {"darwin": "avfoundation", "win32": "dshow"}.get(sys.platform, "v4l2")

# Requests and structure sizes from Linux's videodev2.h. PyAV has no way to list modes.
_QUERY_CAPABILITIES = 0x80685600
_LIST_FORMATS = 0xC0405602
_LIST_SIZES = 0xC02C564A
_LIST_INTERVALS = 0xC034564B
_CAPTURE = _DISCRETE = 1
_COMPRESSED = {b"MJPG": "mjpeg", b"JPEG": "mjpeg", b"H264": "h264"}


@dataclass(frozen=True)
class CameraMode:
    """A size and a rate. In a request, None leaves the choice to desalt."""

    width: int | None = None
    height: int | None = None
    rate: Fraction | None = None
    codec: str = field(default="", compare=False)
    """Empty for uncompressed pictures."""

    @classmethod
    def parse(cls, size: str | None, rate: str | float | None) -> "CameraMode":
        sides = re.fullmatch(r"([1-9]\d{0,4})[xX]([1-9]\d{0,4})", size.strip()) if size else None
        if size and not sides:
            raise UsageError(f"--size takes WIDTHxHEIGHT, such as 1280x720, not {size!r}")
        width, height = map(int, sides.groups()) if sides else (None, None)
        return cls(width, height, None if rate is None else _parse_rate(str(rate)))

    def arguments(self) -> list[str]:
        """The command-line flags that ask for this mode."""
        size = ["--size", f"{self.width}x{self.height}"] if self.width else []
        return size + (["--rate", f"{float(self.rate):.6g}"] if self.rate else [])

    def __str__(self) -> str:
        size = [f"{self.width}x{self.height}"] if self.width else []
        return " at ".join(size + ([f"{float(self.rate):.4g} fps"] if self.rate else []))


@dataclass(frozen=True)
class Camera:
    number: int
    name: str
    device: str
    modes: tuple[CameraMode, ...] = ()
    """Empty where the system does not tell: anywhere but on Linux."""

    @property
    def source(self) -> str:
        """What to give `open_source`."""
        return f"camera:{self.number}"


def list_cameras() -> list[Camera]:
    found = _linux_cameras() if DRIVER == "v4l2" else _other_cameras()
    return [Camera(number, *camera) for number, camera in enumerate(found)]


def _parse_rate(text: str) -> Fraction:
    with suppress(ValueError, ZeroDivisionError):
        if Fraction(1, 1000) <= (rate := Fraction(text)) <= 10**6:
            return rate.limit_denominator(1001)
    raise UsageError(f"--rate takes frames a second, such as 30 or 29.97, not {text!r}")


def _other_cameras() -> Iterator[tuple[str, str, tuple[CameraMode, ...]]]:
    with suppress(av.FFmpegError, ValueError):
        for device in av.enumerate_input_devices(DRIVER):
            if "video" in device.media_types:
                address = f"video={device.name}" if DRIVER == "dshow" else device.name
                yield device.description, address, ()


def _linux_cameras() -> Iterator[tuple[str, str, tuple[CameraMode, ...]]]:
    nodes = (re.fullmatch(r"video(\d+)", name) for name in os.listdir("/dev"))  # noqa: PTH208
    for number in sorted({int(node[1]) for node in nodes if node}):
        device = f"/dev/video{number}"
        try:
            handle = os.open(device, os.O_RDWR | os.O_NONBLOCK)
        except PermissionError:
            yield f"{device} (no permission)", device, ()
            continue
        except OSError:
            continue
        try:
            about = _ask(handle, _QUERY_CAPABILITIES)
            if about and struct.unpack_from("I", about, 88)[0] & _CAPTURE:  # not a metadata node
                yield about[16:48].split(b"\0")[0].decode(errors="replace"), device, _modes(handle)
        finally:
            os.close(handle)


def _modes(handle: int) -> tuple[CameraMode, ...]:
    """Each size and rate once, uncompressed if it can be: a codec smears impulses."""
    modes = []
    for described in _ask_all(handle, _LIST_FORMATS, _CAPTURE):
        (code,), codec = struct.unpack_from("I", described, 44), _COMPRESSED.get(described[44:48])
        for size in _ask_all(handle, _LIST_SIZES, code):
            kind, width, height = struct.unpack_from("3I", size, 8)
            if kind != _DISCRETE:
                continue
            for interval in _ask_all(handle, _LIST_INTERVALS, code, width, height):
                seconds, frames = struct.unpack_from("2I", interval, 20)
                if seconds and frames:
                    modes.append(CameraMode(width, height, Fraction(frames, seconds), codec or ""))
    modes.sort(
        key=lambda mode: (mode.width, mode.height, mode.rate, mode.codec == "h264", mode.codec)
    )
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
