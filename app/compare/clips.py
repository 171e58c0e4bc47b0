"""The clean frames that a comparison starts from."""

from contextlib import closing
from dataclasses import dataclass, replace
from itertools import islice, takewhile

import cv2
from desalt.filters.picture import Picture, to_array

from ..errors import DesaltError
from ..frame import Frame
from ..media.pixels.convert import to_rgb, upright
from ..media.read.source import open_source

_MOST_BYTES = 4 << 30


@dataclass(frozen=True)
class Clip:
    """Upright RGB or grey frames of one size."""

    label: str
    frames: list[Frame]
    notes: list[str]


def read_clip(name: str, most_frames: int, grey: bool = False) -> Clip:
    frames = []
    with open_source(name) as source, closing(source.frames()) as stream:
        label = source.info.label
        for frame in islice(stream, most_frames):
            frame = upright(to_rgb(frame))
            frames.append(frame.with_picture(_grey(frame.picture)) if grey else frame)
            if len(frames) * sum(plane.nbytes for plane in frame.picture.planes) > _MOST_BYTES:
                raise DesaltError(
                    f"{len(frames)} frames of {label} fill {_MOST_BYTES >> 30} GB: lower --frames"
                )
    if not frames:
        raise DesaltError(f"{label} gave no frames")
    alike = list(takewhile(lambda frame: frame.picture.layout == frames[0].picture.layout, frames))
    notes = list(source.notes)
    if len(alike) < len(frames):
        notes.append(
            f"{label} changes size or type after frame {len(alike)}, where its comparison ends: "
            "name separate images one by one"
        )
    return Clip(label, alike, notes)


def _grey(picture: Picture) -> Picture:
    if picture.colour != "rgb":
        return picture
    luma = cv2.cvtColor(to_array(picture.planes), cv2.COLOR_RGB2GRAY)
    return replace(picture, planes=(luma,), colour="grey")
