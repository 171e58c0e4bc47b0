"""The panes side by side as one frame at full resolution, for a recording or a snapshot."""

from dataclasses import replace

import cv2
from desalt.filters.picture import to_picture

from ...frame import Frame, Look
from ...playback.display_frame import Pane, Shot
from .images import Images, brighten
from .orientation import Orientation


def strip(shot: Shot, images: Images, panes: tuple[Pane, ...]) -> Frame:
    images.load(shot)
    frame = shot.result.restored
    orientation = Orientation.of(frame)
    parts = [
        brighten(images.of(pane)) if pane is Pane.REMOVED else images.of(pane) for pane in panes
    ]
    picture = to_picture(cv2.hconcat([orientation.upright(part) for part in parts]))
    aspect = frame.look.pixel_aspect
    look = Look(pixel_aspect=1 / aspect if orientation.turns % 2 else aspect)
    return replace(frame, picture=picture, look=look, alpha=None)
