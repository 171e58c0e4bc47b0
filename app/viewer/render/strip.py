"""The panes side by side as one frame at full resolution, for a recording or a snapshot."""

from collections.abc import Callable
from dataclasses import replace

import cv2
from desalt.filters.picture import Array, Picture

from ...frame import Frame, Properties
from ...playback.display_frame import DisplayFrame, Pane
from .images import Images, brighten
from .orientation import Orientation

Captioner = Callable[[Array, DisplayFrame, tuple[Pane, ...]], None]
"""Paints the panes' captions on the top of a strip, which it is given as (H, W, 3) RGB."""

_CAPTIONED_SHARE = 0.3  # of the height


def strip(
    shown: DisplayFrame, images: Images, panes: tuple[Pane, ...], caption: Captioner | None = None
) -> Frame:
    images.load(shown)
    frame = shown.result.restored
    orientation = Orientation.of(frame)

    def part(pane: Pane, channel: int) -> Array:
        plane = orientation.upright(images.of(pane)[channel])
        return brighten(plane) if pane is Pane.REMOVED else plane

    planes = tuple(cv2.hconcat([part(pane, channel) for pane in panes]) for channel in range(3))
    if caption and (rows := int(_CAPTIONED_SHARE * len(planes[0]))):
        top = cv2.merge([plane[:rows] for plane in planes])
        caption(top, shown, panes)
        for plane, painted in zip(planes, cv2.split(top), strict=True):
            plane[:rows] = painted
    aspect = frame.properties.pixel_aspect
    properties = Properties(pixel_aspect=1 / aspect if orientation.turns % 2 else aspect)
    picture = Picture(planes, 255, "rgb")
    return replace(
        frame, picture=picture, properties=properties, alpha=None, exact=None, origin=None
    )
