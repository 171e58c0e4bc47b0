"""The kinds of output, and the choice of an encoder and a pixel format for each."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...errors import DesaltError, UsageError
from ...frame import PREMULTIPLIED, Frame
from ..pixels.layout import QUARTER, Layout
from . import encoders as e
from .encoders import Encoder, Encoding


@dataclass(frozen=True)
class Format:
    title: str
    muxer: str | None
    """None for images, which have no container."""
    usual: tuple[Encoder, ...]
    """Those to choose from by default, the best first."""
    lossless: tuple[Encoder, ...] = ()
    others: tuple[Encoder, ...] = ()
    """Those that only `--codec` gets."""
    plain: bool = False
    """It is for ordinary players, which need 4:2:0."""
    most_bits: int = 16
    alpha: bool = True
    turns: bool = False
    """It can say how the picture is turned. Otherwise the samples themselves are."""
    square_pixels: bool = False
    """It cannot say that pixels are not square, so the picture is stretched."""
    late_start: bool = False
    audio: str | None = None
    """The encoder for sound that cannot be copied."""
    subtitles: str | None = None
    options: dict[str, str] = field(default_factory=dict)
    many: bool = False
    """One image file can hold many pictures."""
    mosaics: bool = False
    """It can say that a picture is a Bayer mosaic."""
    tags: tuple[str, ...] = ()
    """Those of a frame's tags that only some images can hold, and this one does."""


# An edit list hides the sound's run-in, so that no track has to be shifted.
_EDIT_LIST = {"avoid_negative_ts": "disabled", "use_editlist": "1"}
_CLUSTERS = {"cluster_time_limit": "500"}

MP4 = Format(
    "MP4",
    "mp4",
    usual=(e.H264, e.HEVC, e.VP9),
    lossless=(e.H264, e.H264_RGB, e.FFV1, e.PNG),
    others=(e.AV1, e.MPEG4, e.JPEG),
    plain=True,
    most_bits=10,
    alpha=False,
    turns=True,
    late_start=True,
    audio="aac",
    subtitles="mov_text",
    options=_EDIT_LIST,
)
MOV = replace(
    MP4,
    title="MOV",
    muxer="mov",
    usual=(e.H264, e.HEVC, e.PRORES),
    lossless=(e.H264, e.H264_RGB, e.HEVC, e.PNG),
    others=(e.MPEG4, e.JPEG),
    plain=False,
    alpha=True,
)
MKV = Format(
    "MKV",
    "matroska",
    usual=(e.H264, e.HEVC, e.VP9, e.FFV1),
    lossless=(e.FFV1, e.H264, e.H264_RGB, e.PNG),
    others=(e.AV1, e.PRORES, e.MPEG4, e.JPEG),
    turns=True,
    late_start=True,
    audio="flac",
    subtitles="ass",
    options=_CLUSTERS,
)
WEBM = Format(
    "WebM",
    "webm",
    usual=(e.VP9, e.AV1),
    lossless=(e.VP9,),
    plain=True,
    most_bits=10,
    late_start=True,
    square_pixels=True,
    audio="libopus",
    subtitles="webvtt",
    options=_CLUSTERS,
)
AVI = Format(
    "AVI",
    "avi",
    usual=(e.MPEG4, e.H264),
    lossless=(e.FFV1, e.H264, e.PNG),
    others=(e.JPEG,),
    plain=True,
    most_bits=8,
    alpha=False,
    audio="libmp3lame",
    options={"avoid_negative_ts": "disabled"},
)
GIF = Format("GIF", "gif", usual=(e.GIF,), most_bits=8, square_pixels=True)
_PHOTO_TAGS = ("ICC_PROFILE", "EXIF")
PNG = Format("PNG", None, (e.PNG,), (e.PNG,), tags=_PHOTO_TAGS)
JPEG = Format("JPEG", None, (e.JPEG,), most_bits=8, alpha=False, tags=_PHOTO_TAGS)
TIFF = Format(
    "TIFF", None, (e.TIFF,), (e.TIFF,), many=True, mosaics=True, tags=("ICC_PROFILE", PREMULTIPLIED)
)
FITS = Format("FITS", None, (e.FITS,), (e.FITS,), alpha=False, many=True, mosaics=True)
SER = Format("SER", None, (e.SER,), (e.SER,), alpha=False, many=True, mosaics=True)
EXR = Format("EXR", None, (e.EXR,), (e.EXR,), tags=(PREMULTIPLIED,))
DPX = Format("DPX", None, (e.DPX,), (e.DPX,))
_UNHARMED = (e.RAW, *MKV.lossless)
PIPE = replace(
    MKV,
    usual=_UNHARMED,
    lossless=_UNHARMED,
    others=MKV.usual + MKV.others,
    options=_CLUSTERS | {"write_crc32": "0"},  # a checksum of raw video costs more than its copying
)

BY_SUFFIX = {
    ".mp4": MP4,
    ".m4v": MP4,
    ".mov": MOV,
    ".mkv": MKV,
    ".webm": WEBM,
    ".avi": AVI,
    ".gif": GIF,
    ".png": PNG,
    ".tif": TIFF,
    ".tiff": TIFF,
    ".jpg": JPEG,
    ".jpeg": JPEG,
    ".fits": FITS,
    ".fit": FITS,
    ".fts": FITS,
    ".ser": SER,
    ".exr": EXR,
    ".dpx": DPX,
}


@dataclass(frozen=True)
class Choice:
    encoder: Encoder
    layout: Layout

    @property
    def pixel_format(self) -> str:
        return self.encoder.layouts[self.layout]


def format_of(path: Path | None, encoding: Encoding) -> Format:
    """The format that a name asks for; None is standard output. Refuses what it cannot do."""
    format = PIPE if path is None else BY_SUFFIX.get(path.suffix.lower())
    if format is None:
        raise UsageError(f"the name {path} must end in one of {' '.join(BY_SUFFIX)}")
    _encoders(format, encoding)
    return format


def choose(format: Format, encoding: Encoding, frame: Frame) -> Choice:
    """The encoder and the layout that lose the least of frames like this one."""
    own, size = Layout.of_frame(frame), (frame.picture.width, frame.picture.height)
    encoders = _encoders(format, encoding)
    choices = [
        Choice(encoder, layout)
        for encoder in encoders
        for layout in encoder.layouts
        if encoder.fits(layout, *size) and (format.alpha or encoding.lossless or not layout.alpha)
    ]
    keeps_all = encoding.lossless or format.muxer is None or encoders[0] is e.FFV1
    if keeps_all and (exact := [choice for choice in choices if choice.layout == own]):
        stretched = frame.properties.pixel_aspect != 1 and format is PIPE
        return min(exact, key=lambda choice: stretched * choice.encoder.hides_aspect)
    if encoding.lossless and format.muxer:
        raise DesaltError(
            f"{_titles(encoders)} cannot hold {own} at {size[0]}x{size[1]} without loss: "
            "write an .mkv file, with no --codec"
        )
    if not choices:
        raise DesaltError(f"{_titles(encoders)} cannot hold a {size[0]}x{size[1]} picture")
    wanted = own if keeps_all else _worth_keeping(own, format, frame)

    def cost(choice: Choice) -> tuple[int, ...]:
        losses, excesses = _differences(wanted, choice.layout)
        oddness = choice.encoder.oddness(choice.layout, frame.properties)
        return (*losses, oddness, encoders.index(choice.encoder), *excesses)

    return min(choices, key=cost)


def is_see_through(frame: Frame) -> bool:
    return frame.alpha is not None and bool(frame.alpha.min() < frame.picture.peak)


def _encoders(format: Format, encoding: Encoding) -> tuple[Encoder, ...]:
    if encoding.codec is None:
        found = format.lossless if encoding.lossless else format.usual
    else:
        allowed = format.usual + format.lossless + format.others
        if not (found := tuple(each for each in e.NAMED[encoding.codec] if each in allowed)):
            names = [name for name, (first, *_) in e.NAMED.items() if first in allowed]
            mend = f"choose from {', '.join(names)}" if format.muxer and names else "leave it out"
            raise UsageError(f"{format.title} cannot hold --codec {encoding.codec}: {mend}")
    if encoding.lossless and not any(encoder.lossless for encoder in found):
        what = encoding.codec or format.title
        raise UsageError(f"{what} cannot be lossless: write MKV, PNG or TIFF, with no --codec")
    return found


def _worth_keeping(own: Layout, format: Format, frame: Frame) -> Layout:
    """What a lossy video should hold of this layout."""
    bits, alpha = min(own.bits, format.most_bits), format.alpha and is_see_through(frame)
    if bits > 10 or (own.colour == "yuv" and not format.plain):
        return replace(own, bits=bits, alpha=alpha)
    return Layout("yuv", bits, QUARTER, alpha)


def _differences(wanted: Layout, got: Layout) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """What is lost, and what is spent for nothing: each with the worst first."""
    steps = [have - need for have, need in zip(got.subsampling, wanted.subsampling, strict=True)]
    in_colour = wanted.colour != "grey"
    losses = (
        in_colour and got.colour == "grey",
        wanted.alpha and not got.alpha,
        max(0, wanted.bits - got.bits),
        in_colour and max(steps) > 0,
    )
    return losses, (got.colour != wanted.colour, got.alpha, got.bits, -sum(steps))


def _titles(encoders: Iterable[Encoder]) -> str:
    return " or ".join(dict.fromkeys(encoder.title for encoder in encoders))
