"""Says what an output cannot keep of a frame's header and tags, and of its sample type."""

from dataclasses import replace

import numpy as np
from desalt.filters.scale import PEAK, Scale

from ...errors import DesaltError
from ...frame import PREMULTIPLIED, Frame, lost_tags
from ..notes import Loss, Tell
from ..pixels.image import Image
from ..stacks.base import changed
from .formats import Format, is_see_through

_TAG_WORDS = {"ICC_PROFILE": "the colour profile", "EXIF": "the EXIF data"}


def note_lost_tags(frame: Frame, format: Format, note: Tell) -> None:
    properties, header = frame.properties, frame.origin.header if frame.origin else None
    lost = lost_tags(properties)
    lost += [
        _TAG_WORDS[tag] for tag in _TAG_WORDS if tag in properties.tags and tag not in format.tags
    ]
    if header and header.words and header.kind != format.title:
        lost.append(header.words)
    if properties.mosaic and not format.mosaics:
        lost.append(f"that the picture is a mosaic ({properties.mosaic})")
    for words in lost:
        note(f"not kept: {words}")
    if format.alpha and is_see_through(frame):
        if PREMULTIPLIED in properties.tags and PREMULTIPLIED not in format.tags:
            note(f"the alpha is premultiplied, which {format.title} cannot say")
        elif PREMULTIPLIED not in properties.tags and format.title == "EXR":
            note("the alpha is not premultiplied, which EXR cannot say")


def in_levels(frame: Frame, lossless: bool, note: Tell) -> Frame:
    """A frame of floats or wide integers, for an output that holds 16 bits at most."""
    if (exact := frame.exact) is None:
        return frame
    scale, dtype, picture = exact.scale, exact.samples.dtype, frame.picture
    if exact.white and scale != Scale.linear(0, exact.white):  # or a highlight would darken all
        scale = Scale.linear(0, exact.white)
        picture = picture.with_planes(scale.levels(np.stack(Image.of_frame(frame).planes)))
    if lossless:
        pairs = zip(Image.of_frame(frame).planes, picture.planes, strict=True)
        if any(changed(plane, scale.values(levels, dtype)).any() for plane, levels in pairs):
            raise DesaltError(
                f"the {dtype} samples do not fit in 16 bits: "
                "write TIFF or FITS, or leave out --lossless"
            )
    if scale == Scale.linear(0, PEAK):
        how = "written as 16-bit integers"
    else:
        how = f"mapped to 65,536 levels, from {scale.least:g} to {scale.most:g}"
    note(Loss(f"the {dtype} samples", how, True))
    if not lossless and not scale.least <= exact.samples.min() <= exact.samples.max() <= scale.most:
        outliers = "values outside the range of the levels, and any that are not numbers,"
        note(Loss(outliers, "clipped", True))
    return replace(frame, picture=picture, exact=None)
