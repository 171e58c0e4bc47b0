"""The demo's frames, and their way through codecs and `desalt clean`."""

import tempfile
from collections.abc import Mapping
from importlib.resources import files
from itertools import islice
from pathlib import Path

import av
import cv2
import numpy as np
from desalt.app import clean

FRAMES = 16
SCORED = slice(6, 14)
"""Filters that use other frames get some on both sides."""

Frames = list[av.VideoFrame]


def demo(width: int) -> np.ndarray:
    """(frames, H, W, 3) RGB floats. Shrinking hides the marks of the demo's own codec."""
    size = width, width * 9 // 16
    with av.open(str(files("desalt.assets") / "demo.mp4")) as container:
        frames = islice(container.decode(video=0), FRAMES)
        pictures = [frame.to_ndarray(format="rgb24") for frame in frames]
    return np.array(
        [cv2.resize(each, size, interpolation=cv2.INTER_AREA) for each in pictures], np.float32
    )


def as_frames(clip: np.ndarray) -> Frames:
    """Grey stays grey, and RGB becomes 4:2:0, as in most files."""
    pictures = np.rint(clip).clip(0, 255).astype(np.uint8)
    if clip.ndim == 3:
        return [av.VideoFrame.from_ndarray(each, "gray") for each in pictures]
    return [
        av.VideoFrame.from_ndarray(each, "rgb24").reformat(format="yuv420p") for each in pictures
    ]


def planes(frame: av.VideoFrame) -> list[np.ndarray]:
    rows = (
        np.frombuffer(memoryview(plane), np.uint8).reshape(-1, plane.line_size)
        for plane in frame.planes
    )
    pairs = zip(rows, frame.planes, strict=True)
    return [padded[: plane.height, : plane.width].copy() for padded, plane in pairs]


def through_h264(frames: Frames) -> Frames:
    # With AVX-512, x264 does not repeat its own output on small frames unless told to.
    options = {"crf": "20", "threads": "1", "x264-params": "cpu-independent=1"}
    with tempfile.TemporaryDirectory() as folder:
        return _read(_write(Path(folder, "lossy.mkv"), frames, "libx264", **options))


def cleaned(frames: Frames, filter: str, params: Mapping[str, str | float]) -> Frames:
    """What `desalt clean --lossless` makes of a file of these frames."""
    with tempfile.TemporaryDirectory() as folder:
        source, output = _write(Path(folder, "in.mkv"), frames, "ffv1"), Path(folder, "out.mkv")
        clean(source, output, filter=filter, params=params, lossless=True)
        return _read(output)


def numbered(frames: Frames) -> Frames:
    """Copies with even timestamps, and no memory of how they were coded."""
    copies = [av.VideoFrame.from_ndarray(each.to_ndarray(), each.format.name) for each in frames]
    for number, copy in enumerate(copies):
        copy.pts = number
    return copies


def _write(path: Path, frames: Frames, codec: str, **options: str) -> Path:
    with av.open(str(path), "w") as container:
        stream = container.add_stream(codec, 30, options=options)
        assert isinstance(stream, av.VideoStream)
        encoder, first = stream.codec_context, frames[0]
        encoder.width, encoder.height, encoder.pix_fmt = (
            first.width,
            first.height,
            first.format.name,
        )
        for frame in [*numbered(frames), None]:
            container.mux(stream.encode(frame))
    return path


def _read(path: Path) -> Frames:
    with av.open(str(path)) as container:
        return list(container.decode(video=0))
