"""Reads from a decoded frame how it is to be shown."""

import re
import struct
from fractions import Fraction
from math import atan2, pi

import av

from ...frame import FieldOrder, Properties, lost
from ..compat import fraction
from .graph import Graph
from .planes import is_full_range, known
from .siting import siting_of

_RULER = 3960  # a multiple of the denominators that television uses: 9, 11, 15, 33 and 45
_EXIF_SIDE_DATA = 31  # which PyAV 18 has no name for
_TAGS = {"ICC_PROFILE", "MASTERING_DISPLAY_METADATA", "CONTENT_LIGHT_LEVEL"}
_PER_FRAME_HDR = {"DOVI_METADATA": "Dolby Vision", "DYNAMIC_HDR_PLUS": "HDR10+"}
_LOST = _PER_FRAME_HDR | {"A53_CC": "closed captions", "SPHERICAL": "360-degree projection"}
_DECLARED_FIELDS: dict[int, FieldOrder] = {
    2: "top-first",
    3: "bottom-first",
    4: "top-first",
    5: "bottom-first",
}


class PropertyReader:
    """Gives each frame of one stream its `Properties`."""

    def __init__(self, stream: av.VideoStream) -> None:
        self._aspect = fraction(stream.sample_aspect_ratio)
        if not self._aspect and stream.codec_context.name != "ffv1":  # whose frames may state one
            self._aspect = Fraction(1)
        self._declared = _DECLARED_FIELDS.get(stream.codec_context.field_order)
        self._fields: FieldOrder | None = None
        self._stream, self._siting = stream, ""

    def of(self, frame: av.VideoFrame) -> Properties:
        # Once interlaced, always so: broadcasts flag single frames either way.
        if self._fields is None and frame.interlaced_frame:
            self._fields = "top-first" if _is_top_first(frame) else "bottom-first"
        self._aspect = self._aspect or _own_aspect(frame)
        self._siting = self._siting or siting_of(self._stream, frame)
        turns, mirrored, tags = 0, False, {}
        for kind, block in frame.side_data.items():
            if kind.name == "DISPLAYMATRIX":
                turns, mirrored = _orientation(bytes(block))
            elif kind.name in _TAGS:
                tags[kind.name] = bytes(block)
            elif kind.value == _EXIF_SIDE_DATA:
                tags["EXIF"] = bytes(block)
            elif kind.name in _LOST:
                tags |= lost(_LOST[kind.name])
        bayer = re.match("bayer_([rgb]{4})", frame.format.name)
        return Properties(
            matrix=frame.colorspace,
            primaries=known(frame.color_primaries),
            transfer=known(frame.color_trc),
            full_range=is_full_range(frame),
            quarter_turns=turns,
            mirrored=mirrored,
            pixel_aspect=self._aspect,
            fields=self._fields or self._declared or "progressive",
            siting=self._siting,
            mosaic=bayer[1].upper() if bayer else None,
            tags=tags,
        )


def _orientation(matrix: bytes) -> tuple[int, bool]:
    a, b, _, c, d, *_ = struct.unpack("9i", matrix)
    mirrored = a * d - b * c < 0
    return round(-atan2(b, -a if mirrored else a) / (pi / 2)) % 4, mirrored


def _is_top_first(frame: av.VideoFrame) -> bool:
    """PyAV does not show this flag, but a filter can select by it."""
    return bool(Graph(frame, ("select", "eq(interlace_type,TOPFIRST)")).run(frame))


def _own_aspect(frame: av.VideoFrame) -> Fraction:
    """PyAV does not show this either, but a filter can make a width of it."""
    (ruler,) = Graph(frame, ("scale", f"w=round({_RULER}*sar):h=2:eval=frame")).run(frame)
    return Fraction(ruler.width, _RULER)
