"""The frames that a comparison starts from."""

from contextlib import closing
from dataclasses import dataclass, replace
from itertools import islice, takewhile

import cv2
import numpy as np
from desalt.filters.picture import Picture, to_array

from ..errors import DesaltError
from ..frame import Frame
from ..media.pixels.convert import demosaiced, to_rgb, upright
from ..media.read.source import open_source

_MOST_BYTES = 4 << 30


@dataclass(frozen=True)
class Clip:
    """Clean frames of one size: upright, and RGB or grey."""

    label: str
    frames: list[Frame]
    notes: list[str]
    damaged: list[Frame] | None = None
    """The same frames as the user brought them, in their own planes. Else noise is to be added."""


def read_clip(name: str, most_frames: int, grey: bool = False) -> Clip:
    """A clean source, to which noise will be added."""
    clip = _read(name, most_frames)
    return replace(clip, frames=[_converted(frame, grey) for frame in clip.frames])


def read_pair(name: str, reference: str, most_frames: int, grey: bool = False) -> Clip:
    """A damaged source, and its clean original brought to the same colours and depth."""
    damaged, clean = _read(name, most_frames), _read(reference, most_frames)
    notes, pictures = damaged.notes + clean.notes, [c.frames[0].picture for c in (damaged, clean)]
    sizes = [f"{picture.width}x{picture.height}" for picture in pictures]
    if sizes[0] != sizes[1]:
        raise DesaltError(
            f"{damaged.label} is {sizes[0]}, but its reference {clean.label} is {sizes[1]}: "
            "they must be of one size"
        )
    if not grey and sum(picture.colour == "grey" for picture in pictures) == 1:
        grey = True
        notes.append(f"only one of {damaged.label} and {clean.label} is grey: comparing in grey")
    count = min(len(damaged.frames), len(clean.frames))
    if len(damaged.frames) != len(clean.frames):
        notes.append(
            f"{damaged.label} and {clean.label} differ in length: comparing {count} frames"
        )
    if pictures[0].peak != pictures[1].peak:
        bits = pictures[0].peak.bit_length()
        notes.append(f"{clean.label} is scaled to the {bits} bits of {damaged.label}")
    inputs = [_converted(frame, grey) if grey else frame for frame in damaged.frames[:count]]
    pairs = zip(clean.frames, inputs, strict=False)
    frames = [_on_scale_of(model, _converted(frame, grey)) for frame, model in pairs]
    return Clip(damaged.label, frames, notes, inputs)


def _read(name: str, most_frames: int) -> Clip:
    """Upright frames of one layout, in the source's own planes."""
    frames = []
    with open_source(name) as source, closing(source.frames()) as stream:
        label = source.info.label
        for frame in islice(stream, most_frames):
            frames.append(upright(demosaiced(frame)))
            in_rgb = frame.picture.planes[0].nbytes * len(frames[-1].picture.planes)
            if len(frames) * in_rgb > _MOST_BYTES:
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


def _converted(frame: Frame, grey: bool) -> Frame:
    frame = to_rgb(frame)
    if not grey or frame.picture.colour != "rgb":
        return frame
    luma = cv2.cvtColor(to_array(frame.picture.planes), cv2.COLOR_RGB2GRAY)
    return frame.with_picture(replace(frame.picture, planes=(luma,), colour="grey"))


def _on_scale_of(model: Frame, frame: Frame) -> Frame:
    """`frame`, with samples that mean what those of `model` do."""
    if model.exact and frame.exact:
        values = frame.exact.scale.values(np.stack(frame.picture.planes), np.dtype(float))
        return frame.with_picture(frame.picture.with_planes(model.exact.scale.levels(values)))
    if model.exact or frame.exact:
        raise DesaltError(
            "only one of a source and its reference holds floats or wide integers: "
            "save both with one type of sample"
        )
    peak, dtype = model.picture.peak, model.picture.planes[0].dtype
    if peak == frame.picture.peak:
        return frame
    gain = peak / frame.picture.peak
    scaled = tuple(np.rint(plane * gain).astype(dtype) for plane in frame.picture.planes)
    return frame.with_picture(Picture(scaled, peak, frame.picture.colour))
