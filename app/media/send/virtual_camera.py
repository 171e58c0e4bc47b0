"""A camera that other programs can open: v4l2loopback on Linux, and OBS's elsewhere."""

from contextlib import suppress
from typing import Any

import av
from av.container import OutputContainer
from desalt.filters.picture import Array

from ...errors import DesaltError
from ..pixels.planes import BT601
from ..read.cameras import DRIVER, loopback_devices
from .sink import Signal, Sink

_MAKE_LOOPBACK = (
    "install v4l2loopback (on Debian or Ubuntu, `sudo apt install v4l2loopback-dkms`), run "
    "`sudo modprobe v4l2loopback exclusive_caps=1 card_label=desalt`, and be in the "
    "'video' group"
)
_MAKE_OBS = (
    "install OBS Studio, start and stop its virtual camera once, and then install pyvirtualcam "
    "beside desalt (`pip install pyvirtualcam`)"
)


def virtual_camera(device: str) -> Sink:
    """With no `device`, the first that is free."""
    return LoopbackCamera(device) if DRIVER == "v4l2" else ObsCamera(device)


class LoopbackCamera:
    matrix = BT601  # as programs assume of a webcam

    def __init__(self, device: str) -> None:
        devices = loopback_devices()
        free = [name for name, is_free in devices.items() if is_free]
        if not devices:
            raise DesaltError(f"there is no virtual camera: {_MAKE_LOOPBACK}")
        if device and device not in devices:
            raise DesaltError(f"{device} is no virtual camera: choose from {', '.join(devices)}")
        if not free or (device and device not in free):
            raise DesaltError(
                f"the virtual camera {device or ', '.join(devices)} is in use: "
                "stop the program that sends to it"
            )
        self._device = device or free[0]
        self._container: OutputContainer | None = None

    def open(self, signal: Signal) -> None:
        try:
            self._container = av.open(self._device, "w", "v4l2")
            self._stream = self._container.add_stream("rawvideo", signal.rate)
            context = self._stream.codec_context
            context.width, context.height, context.pix_fmt = signal.width, signal.height, "yuv420p"
            context.time_base = self._tick = 1 / signal.rate
            self._container.start_encoding()
        except av.FFmpegError as error:
            raise self._failure(error) from None

    def send(self, picture: av.VideoFrame, number: int, samples: Array) -> None:
        assert self._container
        picture.pts, picture.time_base = number, self._tick
        try:
            self._container.mux(self._stream.encode(picture))
        except av.FFmpegError as error:
            raise self._failure(error) from None

    def close(self) -> None:
        container, self._container = self._container, None
        if container:
            with suppress(av.FFmpegError):
                container.close()

    def interrupt(self) -> None:
        """The driver never waits for a reader."""

    def _failure(self, error: av.FFmpegError) -> DesaltError:
        return DesaltError(f"cannot send to the virtual camera {self._device}: {error.strerror}")


class ObsCamera:
    """Through pyvirtualcam, whose licence does not let desalt depend on it."""

    matrix = BT601

    def __init__(self, device: str) -> None:
        try:
            import pyvirtualcam
        except ImportError:
            raise DesaltError(f"there is no virtual camera: {_MAKE_OBS}") from None
        self._library, self._device = pyvirtualcam, device or None
        self._camera: Any = None

    def open(self, signal: Signal) -> None:
        size, format = (signal.width, signal.height), self._library.PixelFormat.I420
        try:
            self._camera = self._library.Camera(
                *size, float(signal.rate), fmt=format, device=self._device
            )
        except RuntimeError as error:
            reason = " ".join(str(error).split())
            raise DesaltError(
                f"cannot start the virtual camera ({reason}): stop OBS's own use of it, or "
                + _MAKE_OBS.partition(", and then")[0]
            ) from None

    def send(self, picture: av.VideoFrame, number: int, samples: Array) -> None:
        try:
            self._camera.send(picture.to_ndarray().reshape(-1))
        except RuntimeError as error:
            raise DesaltError(f"cannot send to the virtual camera: {error}") from None

    def close(self) -> None:
        camera, self._camera = self._camera, None
        if camera:
            camera.close()

    def interrupt(self) -> None:
        """It never waits for a reader."""
