"""A picture on its way through the application, with when and how it is to be shown."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from time import perf_counter
from typing import Literal

from desalt.filters.picture import Picture, Plane

FieldOrder = Literal["progressive", "top-first", "bottom-first"]

UNSPECIFIED = 2
"""The ITU-T H.273 code for a colour tag that the source does not give."""


@dataclass(frozen=True)
class SampleScale:
    """How 16-bit samples stand for a TIFF's floats or wide integers: `low + step * sample`."""

    dtype: str
    low: float
    step: float
    exact: bool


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
    scale: SampleScale | None = None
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

    def with_picture(self, picture: Picture) -> "Frame":
        return replace(self, picture=picture)
