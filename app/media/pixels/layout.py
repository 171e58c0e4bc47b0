"""What a pixel format holds, so that formats can be compared and named."""

from dataclasses import dataclass

import av
from desalt.filters.picture import Colour

from ...frame import Frame

Subsampling = tuple[int, int]
"""How many pixels share a chroma sample: across, and down."""

FULL: Subsampling = (1, 1)
QUARTER: Subsampling = (2, 2)
SUBSAMPLINGS = {FULL: 444, (2, 1): 422, QUARTER: 420, (1, 2): 440, (4, 1): 411, (4, 4): 410}
_DEPTHS = (8, 9, 10, 12, 14, 16)


@dataclass(frozen=True)
class Layout:
    colour: Colour
    bits: int
    subsampling: Subsampling = FULL
    alpha: bool = False

    @classmethod
    def of_format(cls, name: str) -> "Layout":
        """The least that holds an FFmpeg pixel format's samples; floats count as 16 bits."""
        described = av.VideoFormat(name, 16, 16)
        parts = described.components
        if described.is_bayer:  # whose colours share one sample
            return cls("grey", sum(part.bits for part in parts))
        bits = depth_for(max(part.bits for part in parts))
        alpha = len(parts) in (2, 4)
        if described.is_rgb or described.has_palette or name.startswith("xyz"):
            return cls("rgb", bits, FULL, alpha)
        if len(parts) < 3:
            return cls("grey", bits, FULL, alpha)
        subsampling = 16 // described.chroma_width(), 16 // described.chroma_height()
        return cls("yuv", bits, subsampling, alpha)

    @classmethod
    def of_frame(cls, frame: Frame) -> "Layout":
        picture = frame.picture
        subsampling = next(
            (across, down)
            for across, down in SUBSAMPLINGS
            if picture.planes[-1].shape == (-(-picture.height // down), -(-picture.width // across))
        )
        return cls(picture.colour, picture.peak.bit_length(), subsampling, frame.alpha is not None)

    @property
    def format(self) -> str:
        """FFmpeg's name for it. All are planar but grey with alpha, which is interleaved."""
        alpha = "a" if self.alpha else ""
        family = {
            "grey": "ya" if self.alpha else "gray",
            "rgb": f"gbr{alpha}p",
            "yuv": f"yuv{alpha}{SUBSAMPLINGS[self.subsampling]}p",
        }[self.colour]
        if self.bits > 8:
            return f"{family}{self.bits}le"
        return "ya8" if family == "ya" else family

    def __str__(self) -> str:
        ratio = ":".join(str(SUBSAMPLINGS[self.subsampling]))
        colour = {"grey": "grey", "rgb": "RGB", "yuv": f"YUV {ratio}"}[self.colour]
        return f"{self.bits}-bit {colour}{' with alpha' if self.alpha else ''}"


def depth_for(bits: int) -> int:
    """The least depth of FFmpeg's that holds this many bits, or else 16."""
    return next((depth for depth in _DEPTHS if depth >= bits), 16)
