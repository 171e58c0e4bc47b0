"""`--masks`: pictures that are white where a sample was repaired."""

from pathlib import Path

import cv2
import numpy as np
from desalt.filters.picture import Array, Picture

from ...frame import Frame, Origin, Properties
from ..processor import Result
from .finding import Finding


def mask_of(result: Result) -> Array:
    """(C, H, W) booleans: one for each colour of RGB, and else one for each pixel."""
    if result.restored.picture.colour == "rgb":
        return np.stack(result.masks)
    first, *others = result.masks
    for coarse in others:
        down, across = (
            -(-full // own) for full, own in zip(first.shape, coarse.shape, strict=True)
        )
        first = first | coarse.repeat(down, 0).repeat(across, 1)[: len(first), : first.shape[1]]
    return first[np.newaxis]


def mask_frame(mask: Array, finding: Finding, model: Frame, one_size: bool) -> Frame:
    """A frame that is shown the way that `model` is, and at its size if it must be."""
    planes, size = list(mask * np.uint8(255)), (model.picture.width, model.picture.height)
    if one_size and mask.shape[:0:-1] != size:
        planes = [cv2.resize(plane, size, interpolation=cv2.INTER_NEAREST) for plane in planes]
    shown = model.properties
    return Frame(
        Picture(tuple(planes), 255, "rgb" if len(planes) == 3 else "grey"),
        finding.time,
        finding.duration,
        finding.number,
        Properties(
            quarter_turns=shown.quarter_turns,
            mirrored=shown.mirrored,
            pixel_aspect=shown.pixel_aspect,
            fields=shown.fields,
        ),
        origin=Origin(Path(finding.file), (), 0, 0, None) if finding.file else None,
    )
