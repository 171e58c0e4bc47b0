"""The video encoders, and their settings."""

import os
import struct
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import av

from ...errors import UsageError
from ...frame import Properties
from ..limits import LONGEST_SIDE
from ..pixels.layout import QUARTER, Layout

DEFAULT_QUALITY = 80

os.environ.setdefault("SVT_LOG", "1")  # the AV1 encoder prints its settings unless told not to

Options = dict[str, str]

_HURRIED = {"preset": "ultrafast", "tune": "zerolatency"}
_LOOKAHEAD = 3  # frames, of about 7 MB each at 1080p


@dataclass(frozen=True)
class Encoding:
    """What the user asks of the output. None leaves the choice to the output's suffix."""

    codec: str | None = None
    quality: int | None = None
    lossless: bool = False
    live: bool = False
    """It must keep up with a camera, and hold back no frames."""
    record: str = ""
    """What was done to the frames, for the output's own metadata."""

    def __post_init__(self) -> None:
        if self.codec is not None and self.codec not in NAMED:
            raise UsageError(f"there is no codec {self.codec!r}: choose from {', '.join(NAMED)}")
        if self.quality is not None and not 1 <= self.quality <= 100:
            raise UsageError(f"the quality must be from 1 to 100, not {self.quality}")
        if self.quality is not None and self.lossless:
            raise UsageError("--quality and --lossless contradict each other: give one")

    def scaled(self, worst: int, best: int) -> str:
        """The quality on an encoder's own scale."""
        return str(round(worst + (best - worst) * (self.quality or DEFAULT_QUALITY) / 100))


@dataclass(frozen=True)
class Encoder:
    title: str
    library: str
    options: Callable[[Encoding, Properties], Options] = lambda encoding, properties: {}
    holds: Callable[[Layout], bool] = lambda layout: True
    """Which of the library's pixel formats we use."""
    oddness: Callable[[Layout, Properties], int] = lambda layout, properties: 0
    """How much reason there is to prefer another encoder that keeps as much."""
    lossless: bool = False
    """It can be."""
    odd_sizes: bool = True
    """It takes sizes that the chroma subsampling does not divide."""
    sides: tuple[int, int] = (1, LONGEST_SIDE)
    full_range: bool | None = None
    """The only range that its YUV may have, if there is just one."""
    hides_aspect: int = 0
    """In a pipe, whose header cannot state one: 1 if only its frames do, 2 if nothing does."""
    formats: tuple[str, ...] = ()
    """Its pixel formats, where the library does not list them."""

    @cached_property
    def layouts(self) -> dict[Layout, str]:
        """Each layout that it takes, with the pixel format to hand it over in."""
        try:
            names = self.formats or [
                f.name for f in av.Codec(self.library, "w").video_formats or ()
            ]
        except ValueError:  # this build of FFmpeg lacks it
            return {}
        plain = (name for name in reversed(names) if not _is_special(name))
        found = {Layout.of_format(name): name for name in plain}
        return {layout: name for layout, name in found.items() if self.holds(layout)}

    def fits(self, layout: Layout, width: int, height: int) -> bool:
        across, down = layout.subsampling
        even = width % across == height % down == 0
        least, most = self.sides
        return (
            least <= min(width, height) and max(width, height) <= most and (even or self.odd_sizes)
        )


def _is_special(pixel_format: str) -> bool:
    return any(mark in pixel_format for mark in ("yuvj", "pal", "mono", "f16", "f32"))


def _x264(encoding: Encoding, properties: Properties) -> Options:
    rate = {"qp": "0"} if encoding.lossless else {"crf": encoding.scaled(51, 9)}
    unhurried = {"preset": "veryfast", "x264-params": f"rc-lookahead={_LOOKAHEAD}:sync-lookahead=0"}
    return rate | (_HURRIED if encoding.live else unhurried) | _fields(properties)


def _x265(encoding: Encoding, properties: Properties) -> Options:
    params = ["log-level=none", *_light_levels(properties), *(["lossless=1"] * encoding.lossless)]
    # Its other settings need twice the memory and the time.
    return {"crf": encoding.scaled(51, 9), "x265-params": ":".join(params)} | _HURRIED


def _vp9(encoding: Encoding, properties: Properties) -> Options:
    rate = {"lossless": "1"} if encoding.lossless else {"crf": encoding.scaled(63, 10), "b": "0"}
    pace = {"cpu-used": "8", "lag-in-frames": "0"} if encoding.live else {"cpu-used": "6"}
    return rate | pace | {"deadline": "realtime", "row-mt": "1"}


def _av1(encoding: Encoding, properties: Properties) -> Options:
    hurried = {"svtav1-params": "pred-struct=1"} if encoding.live else {}
    return {"crf": encoding.scaled(63, 10), "preset": "10"} | hurried


def _prores(encoding: Encoding, properties: Properties) -> Options:
    rate = {"bits_per_mb": encoding.scaled(200, 2000)} if encoding.quality else {}
    return rate | _fields(properties, "+ildct")


def _quantised(encoding: Encoding, properties: Properties) -> Options:
    step = encoding.scaled(12, 0) if (encoding.quality or 0) < 96 else "1"
    return {"qmin": step, "qmax": step}


def _mpeg4(encoding: Encoding, properties: Properties) -> Options:
    return _quantised(encoding, properties) | _fields(properties)


def _ffv1(encoding: Encoding, properties: Properties) -> Options:
    # Every frame stands alone, so that damage stays in one. Only version 3 states a pixel aspect.
    return {"g": "1"} | ({} if properties.pixel_aspect == 1 else {"level": "3"})


def _fields(properties: Properties, flags: str = "+ildct+ilme") -> Options:
    return {} if properties.fields == "progressive" else {"flags": flags}


def _light_levels(properties: Properties) -> list[str]:
    """HDR10's mastering display and content light levels, as x265 takes them."""
    params = []
    if block := properties.tags.get("MASTERING_DISPLAY_METADATA"):
        numbers = struct.unpack_from("20i", block)
        *places, dimmest, brightest = (
            top / (bottom or 1) for top, bottom in zip(numbers[::2], numbers[1::2], strict=True)
        )
        red, green, blue, white = (
            f"({round(x * 50_000)},{round(y * 50_000)})"
            for x, y in zip(places[::2], places[1::2], strict=True)
        )
        light = f"({round(brightest * 10_000)},{round(dimmest * 10_000)})"
        params.append(f"master-display=G{green}B{blue}R{red}WP{white}L{light}")
    if block := properties.tags.get("CONTENT_LIGHT_LEVEL"):
        params.append("max-cll={},{}".format(*struct.unpack_from("2I", block)))
    return params


def _is_yuv(layout: Layout) -> bool:
    return layout.colour == "yuv"


def _not_420(layout: Layout, properties: Properties) -> int:
    return int(layout.subsampling != QUARTER)


H264 = Encoder(
    "H.264",
    "libx264",
    _x264,
    _is_yuv,
    oddness=lambda layout, properties: _not_420(layout, properties) + (layout.bits > 8),
    lossless=True,
    odd_sizes=False,
    sides=(1, 16_384),
)
H264_RGB = Encoder(
    "H.264",
    "libx264rgb",
    _x264,
    oddness=lambda layout, properties: 2,
    lossless=True,
    sides=H264.sides,
)
HEVC = Encoder(
    "HEVC",
    "libx265",
    _x265,
    lambda layout: _is_yuv(layout) and not layout.alpha,
    oddness=lambda layout, properties: (
        _not_420(layout, properties) + 2 * (properties.fields != "progressive")
    ),
    lossless=True,
    odd_sizes=False,
    sides=(32, 16_384),
)
VP9 = Encoder(
    "VP9",
    "libvpx-vp9",
    _vp9,
    lambda layout: layout.subsampling == QUARTER or not layout.alpha,
    oddness=_not_420,
    lossless=True,
    sides=(1, 16_384),
)
AV1 = Encoder("AV1", "libsvtav1", _av1, odd_sizes=False, sides=(64, 8704))
PRORES = Encoder("ProRes", "prores_ks", _prores, odd_sizes=False, full_range=False)
MPEG4 = Encoder("MPEG-4", "mpeg4", _mpeg4, sides=(1, 8191), full_range=False)
JPEG = Encoder("JPEG", "mjpeg", _quantised, full_range=True)
FFV1 = Encoder(
    "FFV1", "ffv1", _ffv1, oddness=lambda layout, properties: 2, lossless=True, hides_aspect=1
)
PNG = Encoder("PNG", "png", oddness=lambda layout, properties: 2, lossless=True, hides_aspect=1)
GIF = Encoder("GIF", "gif", formats=("bgra",))
TIFF = Encoder(
    "TIFF",
    "tifffile",
    lossless=True,
    formats=("gray", "gray16le", "ya8", "ya16le", "gbrp", "gbrp16le", "gbrap", "gbrap16le"),
)
_DEEP = ("9le", "10le", "12le", "14le", "16le")
_GREY_OR_RGB = tuple(family + depth for family in ("gray", "gbrp") for depth in ("", *_DEEP))
_RGBA = ("gbrap", "gbrap10le", "gbrap12le", "gbrap16le")
FITS = Encoder("FITS", "astropy", lossless=True, formats=_GREY_OR_RGB)
SER = Encoder("SER", "", lossless=True, formats=_GREY_OR_RGB)
EXR = Encoder("EXR", "OpenEXR", lossless=True, formats=(*_GREY_OR_RGB, *_RGBA, "ya8", "ya16le"))
DPX = Encoder(
    "DPX",
    "",
    holds=lambda layout: layout.bits in (8, 10, 12, 16),
    lossless=True,
    formats=_GREY_OR_RGB + _RGBA,
)
RAW = Encoder(
    "raw video",
    "rawvideo",
    lossless=True,
    hides_aspect=2,
    formats=("gray", "yuv420p", "yuv422p", "yuv411p"),  # all that Matroska takes
)

NAMED = {
    "h264": (H264, H264_RGB),
    "hevc": (HEVC,),
    "vp9": (VP9,),
    "av1": (AV1,),
    "prores": (PRORES,),
    "mpeg4": (MPEG4,),
    "mjpeg": (JPEG,),
    "ffv1": (FFV1,),
}
"""What `--codec` takes."""
