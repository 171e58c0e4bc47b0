"""A webcam, through PyAV, or through OpenCV where that fails."""

import errno
import sys
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from itertools import count
from threading import Event
from time import perf_counter, sleep

import av
import cv2
from desalt.filters.picture import to_picture

from ...errors import DesaltError
from ...frame import Frame
from .cameras import DRIVER, FORMATS, Camera, CameraMode, default_camera, list_cameras
from .clock import now
from .feed import Feed
from .reader import Decoded, Reader, open_container

# What every webcam offers, and every filter keeps up with.
_USUAL_WIDTH, _USUAL_HEIGHT, _USUAL_RATE = 640, 480, Fraction(30)
_NEXT_SIZES = (1280, 720), (1920, 1080), (None, None)
_SILENCE_SECONDS = 5
_FAULTS = {
    errno.EBUSY: "is busy: close the other program that uses it",
    errno.EACCES: "may not be opened: "
    + (
        "add yourself to the 'video' group, and log in again"
        if sys.platform == "linux"
        else "allow camera access in the system's privacy settings"
    ),
    errno.ENODEV: "was unplugged",
    errno.ENOENT: "was unplugged",
}


class CameraSource(Feed):
    def __init__(self, number: int | None, wanted: CameraMode, cancel: Event) -> None:
        camera = _find(number)
        super().__init__(camera.name, live=True)
        self.begin(_from_zero(_capture(camera, _choose(camera, wanted), self.note)), cancel)


def _from_zero(frames: Generator[Frame, None, None]) -> Generator[Frame, None, None]:
    with closing(frames):
        origin = None
        for frame in frames:
            origin = frame.time if origin is None else origin
            yield replace(frame, time=frame.time - origin)


def _find(number: int | None) -> Camera:
    cameras = list_cameras()
    if number is None and cameras:
        if camera := default_camera(cameras):
            return camera
        raise DesaltError(
            f"the only camera is a virtual one, {cameras[0].name}: plug in a real one, "
            f"or name that one as {cameras[0].source}"
        )
    number = number or 0
    if number < len(cameras):
        return cameras[number]
    if cameras:
        known = ", ".join(f"{camera.source} ({camera.name})" for camera in cameras)
        raise DesaltError(f"there is no camera:{number}: choose from {known}")
    if DRIVER == "v4l2":
        raise DesaltError("no camera was found: plug one in, or try `desalt demo`")
    # OpenCV may still open it. To FFmpeg on macOS, a number past the cameras is the screen.
    return Camera(number, f"camera:{number}", "")


def _choose(camera: Camera, wanted: CameraMode) -> CameraMode:
    """Of the modes that fit the request, the one nearest to 30 fps, and then to 640x480."""
    if not camera.modes:
        return replace(wanted, rate=wanted.rate or _USUAL_RATE)
    fitting = [
        mode
        for mode in camera.modes
        if (not wanted.width or (mode.width, mode.height) == (wanted.width, wanted.height))
        and (not wanted.rate or abs((mode.rate or 0) / wanted.rate - 1) < 0.01)
    ]
    if not fitting:
        offered = ", ".join(map(str, camera.modes))
        raise DesaltError(f"{camera.name} cannot do {wanted}: it offers {offered}")

    def distance(mode: CameraMode) -> tuple[int, int]:
        pixels = (mode.width or 0) * (mode.height or 0)
        return abs(round((mode.rate or 0) - _USUAL_RATE)), abs(
            pixels - _USUAL_WIDTH * _USUAL_HEIGHT
        )

    return min(fitting, key=distance)


def _capture(
    camera: Camera, mode: CameraMode, note: Callable[[str], None]
) -> Generator[Frame, None, None]:
    for each in _attempts(camera, mode):
        options = {"framerate": str(each.rate), "fpsprobesize": "0", "analyzeduration": "1"}
        if each.width:
            options["video_size"] = f"{each.width}x{each.height}"
        if each.fourcc in FORMATS:
            options["input_format"] = FORMATS[each.fourcc]
        try:
            container = open_container(camera.device, DRIVER, options)
        except (av.FFmpegError, ValueError) as error:
            if (code := getattr(error, "errno", None)) in _FAULTS and DRIVER == "v4l2":
                raise DesaltError(f"{camera.name} {_FAULTS[code]}") from None
            continue
        with closing(Reader(container, camera.name, promptly=True)) as reader:
            yield from _through_pyav(camera, reader, note)
    yield from _through_opencv(camera, mode)


def _attempts(camera: Camera, mode: CameraMode) -> list[CameraMode]:
    """With no size, FFmpeg on macOS takes the last one listed, which is often upright."""
    if not camera.device:
        return []
    if mode.width or DRIVER == "v4l2":
        return [mode]
    sizes = (_USUAL_WIDTH, _USUAL_HEIGHT), *_NEXT_SIZES
    return [replace(mode, width=width, height=height) for width, height in sizes]


def _through_pyav(camera: Camera, reader: Reader, note: Callable[[str], None]) -> Iterator[Frame]:
    """It ends only by an error, or by being closed."""
    index, heard = 0, perf_counter()
    while perf_counter() - heard < _SILENCE_SECONDS:
        try:
            for item in reader.read(Event(), False, note):
                if isinstance(item, Decoded):
                    yield replace(item.frame(index), duration=1 / reader.rate)
                    index, heard = index + 1, perf_counter()
            break
        except BlockingIOError:  # macOS does not wait for the next frame
            sleep(0.002)
        except av.FFmpegError as error:
            fault = _FAULTS.get(error.errno or 0, f"failed: {error.strerror}")
            raise DesaltError(f"{camera.name} {fault}") from None
    raise DesaltError(f"{camera.name} sends no pictures: check its cable")


def _through_opencv(camera: Camera, mode: CameraMode) -> Iterator[Frame]:
    if DRIVER == "v4l2":
        capture = cv2.VideoCapture(int(camera.device.removeprefix("/dev/video")), cv2.CAP_V4L2)
    else:
        capture = cv2.VideoCapture(camera.number)
    rate = mode.rate or _USUAL_RATE
    try:
        if mode.fourcc:
            capture.set(cv2.CAP_PROP_FOURCC, cv2.VideoWriter.fourcc(*mode.fourcc))
        capture.set(cv2.CAP_PROP_FRAME_WIDTH, mode.width or _USUAL_WIDTH)
        capture.set(cv2.CAP_PROP_FRAME_HEIGHT, mode.height or _USUAL_HEIGHT)
        capture.set(cv2.CAP_PROP_FPS, float(rate))
        for index in count():
            delivered, bgr = capture.read()
            if not delivered:
                break
            picture = to_picture(cv2.cvtColor(bgr, cv2.COLOR_BGR2RGB))
            yield Frame(picture, now(), 1 / rate, index)
    finally:
        capture.release()
    if index:
        raise DesaltError(f"{camera.name} {_FAULTS[errno.ENODEV]}")
    raise DesaltError(
        f"{camera.name} cannot be opened: check that it is plugged in, that no other program "
        "uses it, and that camera access is allowed"
    )
