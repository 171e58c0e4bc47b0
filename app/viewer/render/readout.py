"""The sample values of one pixel, as the filter saw them."""

from desalt.filters.picture import Picture

from ...playback.display_frame import DisplayFrame, Pane

_CHANNELS = {"rgb": "RGB", "yuv": "YUV"}


def channels(shown: DisplayFrame) -> str:
    return _CHANNELS.get(shown.result.restored.picture.colour, "")


def values(shown: DisplayFrame, x: int, y: int) -> dict[Pane, tuple[int, ...]]:
    """Empty for a place outside the picture."""
    picture = shown.result.restored.picture
    if not (0 <= x < picture.width and 0 <= y < picture.height):
        return {}
    return {pane: _samples(shown.frame(pane).picture, x, y) for pane in shown.side_by_side}


def _samples(picture: Picture, x: int, y: int) -> tuple[int, ...]:
    def covering(place: int, full: int, side: int) -> int:
        return place // -(-full // side)

    return tuple(
        int(
            plane[
                covering(y, picture.height, len(plane)), covering(x, picture.width, plane.shape[1])
            ]
        )
        for plane in picture.planes
    )
