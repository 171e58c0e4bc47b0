"""The panes side by side as one frame at full resolution, for a recording or a snapshot."""

from dataclasses import replace

import cv2
from desalt.filters.picture import to_picture

from ...frame import Frame, Properties
from ...playback.display_frame import DisplayFrame, Pane
from .images import Images, brighten
from .orientation import Orientation


def strip(shown: DisplayFrame, images: Images, panes: tuple[Pane, ...]) -> Frame:
    images.load(shown)
    frame = shown.result.restored
    orientation = Orientation.of(frame)
    parts = [
        brighten(images.of(pane)) if pane is Pane.REMOVED else images.of(pane) for pane in panes
    ]
    picture = to_picture(cv2.hconcat([orientation.upright(part) for part in parts]))
    aspect = frame.properties.pixel_aspect
    properties = Properties(pixel_aspect=1 / aspect if orientation.turns % 2 else aspect)
    return replace(frame, picture=picture, properties=properties, alpha=None)
