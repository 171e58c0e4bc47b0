"""A picture in its own sample type, and the way between that and a frame's 8 or 16 bits."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import av
import numpy as np
from desalt.filters.picture import Array, Colour, Picture
from desalt.filters.scale import PEAK, Scale, Scaler, is_wide

from ...frame import Exact, Frame, Header, Properties
from .layout import depth_for
from .planes import RGB_MATRIX, unpack, wide_samples


@dataclass(frozen=True, eq=False)
class Image:
    """A picture as its file holds it."""

    planes: tuple[Array, ...]
    colour: Colour
    peak: int | None
    """None for floats, and for signed or wider integers."""
    properties: Properties
    alpha: Array | None = None
    white: float | None = None
    """The value of white, where floats have one."""
    header: Header | None = None

    @classmethod
    def of(
        cls, samples: Array, properties: Properties, bits: int | None = None, **rest: Any
    ) -> "Image":
        """From (1, H, W) grey or (3, H, W) RGB samples, in either byte order."""
        dtype = samples.dtype.newbyteorder("=")
        peak = None if is_wide(dtype) else 2 ** depth_for(bits or 8 * dtype.itemsize) - 1
        planes = tuple(np.ascontiguousarray(samples, dtype))
        colour: Colour = "rgb" if len(planes) == 3 else "grey"
        return cls(planes, colour, peak, replace(properties, matrix=RGB_MATRIX), **rest)

    @classmethod
    def decoded(cls, raw: av.VideoFrame, properties: Properties) -> "Image":
        if (samples := wide_samples(raw)) is None:
            picture, alpha = unpack(raw)
            return cls(picture.planes, picture.colour, picture.peak, properties, alpha)
        colours, white = 1 if len(samples) < 3 else 3, 1 if samples.dtype.kind == "f" else None
        alpha = samples[colours] if len(samples) > colours else None
        return cls.of(samples[:colours], properties, alpha=alpha, white=white)

    @classmethod
    def of_frame(cls, frame: Frame) -> "Image":
        """The samples that the frame came with, but for those that have been changed since."""
        picture, header = frame.picture, frame.origin.header if frame.origin else None
        if (exact := frame.exact) is None:
            rest = frame.properties, frame.alpha, None, header
            return cls(picture.planes, picture.colour, picture.peak, *rest)
        planes = tuple(exact.scale.repaired(exact.samples, exact.levels, picture.planes))
        return cls(planes, picture.colour, None, frame.properties, exact.alpha, exact.white, header)

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.planes[0].dtype

    @property
    def bits(self) -> int:
        return self.peak.bit_length() if self.peak else 8 * self.dtype.itemsize

    def header_of(self, kind: str) -> Any:
        """What the header holds, if it is from a file of this kind."""
        return self.header.content if self.header and self.header.kind == kind else None

    def interleaved(self) -> Array:
        """(H, W, C), with any alpha last."""
        return np.dstack(self.planes if self.alpha is None else (*self.planes, self.alpha))

    def frame(self, scaler: Scaler, time: Fraction, duration: Fraction, index: int) -> Frame:
        alpha, exact = self.alpha, None
        if self.peak:
            picture = Picture(self.planes, self.peak, self.colour)
            alpha = None if alpha is None else np.ascontiguousarray(alpha, self.dtype)
        else:
            samples = np.stack(self.planes)
            scale = scaler.scale_for(samples)
            picture = Picture(tuple(scale.levels(samples)), PEAK, self.colour)
            exact = Exact(samples, scale, picture.planes, alpha, self.white)
            if alpha is not None:
                opaque = 1 if alpha.dtype.kind == "f" else np.iinfo(alpha.dtype).max
                (alpha,) = Scale.linear(0, opaque).levels(alpha[np.newaxis])
        return Frame(picture, time, duration, index, self.properties, alpha, exact=exact)
