"""A picture on its way through the application, with when and how it is to be shown."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from time import perf_counter
from typing import Any, Literal

from desalt.filters.picture import Array, Picture, Plane
from desalt.filters.scale import Scale

FieldOrder = Literal["progressive", "top-first", "bottom-first"]

UNSPECIFIED = 2
"""The ITU-T H.273 code for a colour tag that the source does not give."""
PREMULTIPLIED = "PREMULTIPLIED"
"""The tag of a frame whose colours have been multiplied by its alpha."""
_LOST = "LOST "


@dataclass(frozen=True, eq=False)
class Exact:
    """The floats or wide integers that a frame's 16-bit levels were made from."""

    samples: Array
    """(C, H, W)"""
    scale: Scale
    levels: tuple[Plane, ...]
    """As they were before any repair, so that the repairs can be told."""
    alpha: Array | None
    white: float | None
    """The value of white, where the samples have one."""


@dataclass(frozen=True, eq=False)
class Header:
    """What a file says of a picture, which only a file of the same `kind` can say again."""

    kind: str
    words: str
    """What to call it when it is lost. Empty if that is not worth telling."""
    content: Any = None


@dataclass(frozen=True, eq=False)
class Origin:
    """The place in an image file that a frame was read from."""

    path: Path
    address: tuple[int, ...]
    number: int
    count: int
    """It is that `number` of this many frames of the file. The count is 0 if some are missing."""
    header: Header | None


@dataclass(frozen=True)
class Properties:
    """How stored samples become the picture that a viewer sees. Colour tags are H.273 codes."""

    matrix: int = UNSPECIFIED
    primaries: int = UNSPECIFIED
    transfer: int = UNSPECIFIED
    full_range: bool = True
    quarter_turns: int = 0
    """Anticlockwise, as `np.rot90` counts them."""
    mirrored: bool = False
    """Left to right, after the turns."""
    pixel_aspect: Fraction = Fraction(1)
    """A stored pixel's width over its height."""
    fields: FieldOrder = "progressive"
    was_yuv: bool = False
    """The RGB planes were made from YUV, which `matrix` and `full_range` still describe."""
    siting: str = "unspecified"
    """Where subsampled chroma lies, as FFmpeg names it."""
    mosaic: str | None = None
    """A grey picture is a colour mosaic whose top left 2x2 cell is this, such as "RGGB"."""
    tags: Mapping[str, bytes] = field(default_factory=dict, compare=False)
    """Blocks that pass through unread: a colour profile, EXIF, HDR light levels."""


@dataclass(frozen=True, eq=False)
class Frame:
    picture: Picture
    time: Fraction
    """Seconds, on the source's own clock."""
    duration: Fraction
    index: int
    """Its place in the source, which seeds the added noise. It goes by the time: at a
    variable rate, numbers may be skipped or come twice."""
    properties: Properties = Properties()
    alpha: Plane | None = None
    arrived: float = field(default_factory=perf_counter)
    """When it reached us, for the latency."""
    clip: tuple[int, ...] = ()
    """Where this changes, a frame does not follow from the last: it is another channel or slice."""
    exact: Exact | None = None
    origin: Origin | None = None

    @property
    def nbytes(self) -> int:
        size = sum(plane.nbytes for plane in self.picture.planes)
        return size + (self.exact.samples.nbytes if self.exact else 0)

    def with_picture(self, picture: Picture) -> "Frame":
        return replace(self, picture=picture)


def lost(words: str) -> dict[str, bytes]:
    """The tag for something that a frame came with, and that no new file can be given."""
    return {_LOST + words: b""}


def lost_tags(properties: Properties) -> list[str]:
    """In words, all that `lost` has tagged."""
    return [name.removeprefix(_LOST) for name in properties.tags if name.startswith(_LOST)]
