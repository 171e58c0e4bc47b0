"""Turns frames into RGB: for the screen, and for noise that is defined on RGB."""

from dataclasses import replace
from functools import cache

import cv2
import numpy as np
from desalt.filters.picture import Array, Picture, to_array

from ...frame import Frame, Properties
from .layout import Layout
from .planes import BT2020, pack, reformat, unpack

Levels = tuple[int, int]
"""The sample values to show as black and as white."""

PQ, HLG = 16, 18
_BT2020_TO_BT709 = np.array(
    [[1.6605, -0.5876, -0.0728], [-0.1246, 1.1329, -0.0083], [-0.0182, -0.1006, 1.1187]]
)
_PAPER_WHITE_NITS = 203  # ITU-R BT.2408
_SURVEY_SIDE = 256
_DEMOSAIC = {
    "RGGB": cv2.COLOR_BayerRGGB2RGB,
    "GRBG": cv2.COLOR_BayerGRBG2RGB,
    "GBRG": cv2.COLOR_BayerGBRG2RGB,
    "BGGR": cv2.COLOR_BayerBGGR2RGB,
}


def to_rgb(frame: Frame) -> Frame:
    """The frame in RGB at its own depth. Grey stays grey."""
    if frame.picture.colour != "yuv":
        return frame
    wanted = Layout("rgb", frame.picture.peak.bit_length())
    picture, _ = unpack(reformat(pack(replace(frame, alpha=None)), wanted.format))
    return replace(frame, picture=picture, properties=replace(frame.properties, was_yuv=True))


def demosaiced(frame: Frame) -> Frame:
    """A Bayer mosaic in RGB. Any other frame stays as it is."""
    picture, properties = frame.picture, frame.properties
    if properties.mosaic not in _DEMOSAIC or picture.colour != "grey":
        return frame
    rgb = cv2.cvtColor(picture.planes[0], _DEMOSAIC[properties.mosaic])
    return replace(
        frame,
        picture=Picture(tuple(cv2.split(rgb)), picture.peak, "rgb"),
        properties=replace(properties, mosaic=None),
        exact=None,
    )


def display_levels(frame: Frame, always: bool = False) -> Levels:
    """The whole range, unless deep grey or RGB data fills so little of it as to look flat.

    Then, or `always` for grey and RGB, they are the levels that the picture spans, impulses aside.
    """
    picture, exact = demosaiced(frame).picture, frame.exact
    if exact and exact.white and not always:  # or a highlight would darken all the rest
        black, white = exact.scale.levels(np.array([[[0, exact.white]]])).ravel().tolist()
        if black < white < picture.peak:
            return black, white
    is_ordinary = picture.peak <= 255 or frame.properties.was_yuv or is_hdr(frame.properties)
    if picture.colour == "yuv" or (is_ordinary and not always):
        return 0, picture.peak
    step = max(1, max(picture.width, picture.height) // _SURVEY_SIDE)
    survey = [cv2.medianBlur(plane[::step, ::step].copy(), 3) for plane in picture.planes]
    low, high = (round(level) for level in np.percentile(survey, (0.1, 99.9)))
    is_narrow = always or high - low < picture.peak // 2
    return (low, high) if low < high and is_narrow else (0, picture.peak)


def to_display(frame: Frame, levels: Levels | None = None) -> Array:
    """(H, W, 3) `uint8` RGB for an ordinary screen, as stored: not turned, nor stretched.

    Pictures that are to be compared need the same `levels`: take `display_levels` of one.
    """
    picture = demosaiced(frame).picture
    rgb: Array
    if picture.colour == "yuv":
        converted = reformat(pack(replace(frame, alpha=None)), "rgb24", fast=True)
        rgb = np.ascontiguousarray(converted.to_ndarray())
    else:
        planes = picture.planes
        low, high = levels or display_levels(frame)
        if (low, high) != (0, 255):
            gain = 255 / (high - low)
            planes = tuple(
                cv2.addWeighted(plane, gain, plane, 0, -low * gain, dtype=cv2.CV_8U)
                for plane in planes
            )
        rgb = to_array(planes * 3 if picture.colour == "grey" else planes)
    if is_hdr(frame.properties):
        rgb = cv2.LUT(rgb, _tone_curve(frame.properties.transfer))
    if frame.properties.primaries == BT2020:
        # Mixing in gamma rather than in linear light is close, and several times as fast.
        rgb = cv2.transform(rgb, (_BT2020_TO_BT709 + np.eye(3)) / 2)
    return rgb


def upright(frame: Frame) -> Frame:
    """The frame with its turns and mirroring done to the samples."""
    properties = frame.properties
    if not properties.quarter_turns and not properties.mirrored:
        return frame
    sideways = properties.quarter_turns % 2 == 1
    if sideways and Layout.of_frame(frame).subsampling == (4, 1):  # has no sideways format
        frame = to_rgb(frame)
    if exact := frame.exact:
        exact = replace(
            exact,
            samples=np.stack([turned(plane, properties) for plane in exact.samples]),
            levels=tuple(turned(plane, properties) for plane in exact.levels),
            alpha=None if exact.alpha is None else turned(exact.alpha, properties),
        )
    return replace(
        frame,
        picture=frame.picture.with_planes(
            turned(plane, properties) for plane in frame.picture.planes
        ),
        alpha=None if frame.alpha is None else turned(frame.alpha, properties),
        exact=exact,
        properties=replace(
            frame.properties,
            quarter_turns=0,
            mirrored=False,
            pixel_aspect=1 / properties.pixel_aspect if sideways else properties.pixel_aspect,
            fields="progressive" if properties.quarter_turns else properties.fields,
        ),
    )


def turned(plane: Array, properties: Properties) -> Array:
    """One plane as it is to be shown."""
    plane = np.rot90(plane, properties.quarter_turns)
    return np.ascontiguousarray(plane[:, ::-1] if properties.mirrored else plane)


def is_hdr(properties: Properties) -> bool:
    return properties.transfer in (PQ, HLG)


@cache
def _tone_curve(transfer: int) -> Array:
    """Maps an HDR signal (ITU-R BT.2100) to an ordinary screen's, rolling off the highlights."""
    signal = np.linspace(0, 1, 256)
    if transfer == PQ:
        root = signal ** (1 / 78.84375)
        nits = 10000 * (np.maximum(root - 0.8359375, 0) / (18.8515625 - 18.6875 * root)) ** 6.2774
    else:
        bright = (np.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12
        nits = 1000 * np.where(signal <= 0.5, signal**2 / 3, bright) ** 1.2
    light = nits / _PAPER_WHITE_NITS
    rolled = np.where(light < 0.5, light, 1 - 0.25 / np.maximum(light, 0.5))
    return np.asarray(np.round(255 * rolled ** (1 / 2.2)), np.uint8)
