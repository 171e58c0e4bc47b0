"""Moves samples between FFmpeg's frames and our planes, and between pixel formats."""

import threading
from dataclasses import replace

import av
import numpy as np
from av.video.plane import VideoPlane
from av.video.reformatter import ColorRange, Interpolation, VideoReformatter
from desalt.filters.picture import Array, Picture, Plane

from ...frame import UNSPECIFIED, Frame, Properties
from .layout import Layout

RGB_MATRIX, BT709, BT601, BT2020 = 0, 1, 6, 9
_YUV_MATRICES = {BT709, 4, 5, BT601, 7, BT2020}  # those that FFmpeg's scaler converts
_FASTEST = Interpolation.BILINEAR
_TRUEST = (
    Interpolation.BICUBIC
    | Interpolation.ACCURATE_RND
    | Interpolation.FULL_CHR_H_INT
    | Interpolation.FULL_CHR_H_INP
)
_per_thread = threading.local()


def unpack(source: av.VideoFrame) -> tuple[Picture, Plane | None]:
    """Copy a frame's samples into planes, and its alpha into another."""
    layout = Layout.of_format(source.format.name)
    if source.format.is_bayer:
        (mosaic,) = _components(source, f"u{layout.bits // 8}", 1)
        return Picture((mosaic,), 2**layout.bits - 1, "grey"), None
    if source.format.has_palette:
        layout = replace(layout, alpha=min(bytes(source.planes[1])[3::4]) < 255)
    if source.format.name.replace("yuvj", "yuv") != layout.format:
        source = reformat(source, layout.format, full_range=is_full_range(source))
    planes = [view.copy() for view in _views(source, layout)]
    alpha = planes.pop() if layout.alpha else None
    return Picture(tuple(planes), 2**layout.bits - 1, layout.colour), alpha


def wide_samples(source: av.VideoFrame) -> Array | None:
    """A frame's floats or 32-bit integers as (C, H, W), grey or RGB and then alpha. Else None."""
    parts, name = source.format.components, source.format.name
    kind = "f" if "f16" in name or "f32" in name else "u"
    if kind == "u" and parts[0].bits <= 16:
        return None
    samples = _components(source, f"{kind}{parts[0].bits // 8}", len(parts))
    return samples[[2, 0, 1, 3][: len(parts)]] if name.startswith("gbr") else samples


def pack(frame: Frame) -> av.VideoFrame:
    """The frame's samples as they are, tagged so that a conversion gets their colours right."""
    picture, layout = frame.picture, Layout.of_frame(frame)
    packed = av.VideoFrame(picture.width, picture.height, layout.format)
    planes = picture.planes if frame.alpha is None else (*picture.planes, frame.alpha)
    for view, plane in zip(_views(packed, layout), planes, strict=True):
        view[:] = plane
    is_yuv = layout.colour == "yuv"
    packed.color_range = range_code(frame.properties.full_range or not is_yuv)
    if is_yuv:
        packed.colorspace = yuv_matrix(frame.properties, picture)
    return packed


def reformat(
    source: av.VideoFrame,
    pixel_format: str,
    *,
    full_range: bool = True,
    matrix: int | None = None,
    size: tuple[int, int] | None = None,
    fast: bool = False,
) -> av.VideoFrame:
    """Convert a frame. `full_range` and `matrix` describe the result, where that is YUV."""
    scalers = vars(_per_thread).setdefault("scalers", {})  # setting one up takes milliseconds
    scaler = scalers.setdefault((source.format.name, pixel_format), VideoReformatter())
    width, height = size or (source.width, source.height)
    converted: av.VideoFrame = scaler.reformat(
        source,
        width,
        height,
        pixel_format,
        dst_colorspace=None if matrix is None else {BT601: 5}.get(matrix, matrix),
        dst_color_range=range_code(full_range),
        interpolation=_FASTEST if fast else _TRUEST,
        threads=1,
    )
    return converted


def yuv_matrix(properties: Properties, picture: Picture) -> int:
    """The tagged matrix, or else the one that players assume at this size."""
    if properties.matrix in _YUV_MATRICES:
        return properties.matrix
    return BT709 if picture.width >= 1280 or picture.height > 576 else BT601


def is_full_range(source: av.VideoFrame) -> bool:
    if source.color_range != ColorRange.UNSPECIFIED:
        return source.color_range == ColorRange.JPEG
    name = source.format.name
    return name.startswith("yuvj") or Layout.of_format(name).colour != "yuv"


def range_code(full_range: bool) -> int:
    return ColorRange.JPEG if full_range else ColorRange.MPEG


def known(tag: int) -> int:
    """A transfer or primaries tag, with the reserved codes that encoders refuse taken out."""
    return UNSPECIFIED if tag in (0, 3) else tag


def _views(frame: av.VideoFrame, layout: Layout) -> list[Array]:
    """Arrays over the frame's own memory, in our order: RGB or YUV, then alpha."""
    dtype = np.dtype("u1" if layout.bits == 8 else "<u2")
    if layout.colour == "grey" and layout.alpha:
        pairs = _rows(frame.planes[0], dtype)[:, : 2 * frame.width]
        return [pairs[:, 0::2], pairs[:, 1::2]]
    views = [_rows(plane, dtype)[:, : plane.width] for plane in frame.planes]
    return [views[2], *views[:2], *views[3:]] if layout.colour == "rgb" else views


def _components(frame: av.VideoFrame, dtype: str, count: int) -> Array:
    """A copy of the `count` components of one size, planar or interleaved, as they are stored."""
    stored = np.dtype((">" if frame.format.is_big_endian else "<") + dtype)
    step = count // len(frame.planes)
    rows = [_rows(plane, stored)[:, : step * frame.width] for plane in frame.planes]
    return np.array([each[:, first::step] for each in rows for first in range(step)], dtype)


def _rows(plane: VideoPlane, dtype: np.dtype[np.generic]) -> Array:
    rows = np.frombuffer(memoryview(plane), dtype).reshape(plane.height, -1)
    return rows[::-1] if plane.line_size < 0 else rows
