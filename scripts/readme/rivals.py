"""What people would use instead. Each family yields the scored frames from each of its settings."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction

import av
import cv2
import numpy as np
from desalt.filters import denoise
from desalt.filters.registry import declarations

from .footage import SCORED, Frames, numbered, planes

Planes = list[list[np.ndarray]]
Attempts = Iterator[tuple[str, Planes]]

FFMPEG = (
    *(f"median={radius}" for radius in (1, 2, 3, 5)),
    *(f"removegrain={mode}" for mode in (1, 2, 3, 5, 17)),
    *("tmedian=1", "tmedian=2", "tmedian=1,removegrain=1", "tmedian=1,median=1", "atadenoise"),
)
FFMPEG_FOR_GRAIN = (
    *(f"nlmeans={strength}:3:3:7" for strength in (3, 4, 6)),
    *(f"fftdnoiz={sigma}:prev=1:next=1" for sigma in (10, 15, 22)),
    "bm3d=15",
)
THRESHOLDS = 25, 50
NOT_PUBLISHED = "auto", "dust", "none"


def ffmpeg(frames: Frames, grain: bool = False) -> Attempts:
    for chain in FFMPEG + FFMPEG_FOR_GRAIN * grain:
        yield chain, [planes(frame) for frame in _filtered(frames, chain)[SCORED]]


def inpainting(frames: Frames) -> Attempts:
    """`cv2.inpaint` must be told where the damage is, so it gets the usual ways to guess."""
    clip = [planes(frame) for frame in frames]
    around = [list(zip(*clip[n - 1 : n + 2], strict=True)) for n in range(len(clip))[SCORED]]

    def inpainted(mask: Callable[..., np.ndarray], *args: int) -> Planes:
        return [
            [
                cv2.inpaint(trio[1], np.asarray(mask(trio, *args), np.uint8), 2, cv2.INPAINT_NS)
                for trio in frame
            ]
            for frame in around
        ]

    yield "extremes", inpainted(lambda trio: (trio[1] == 0) | (trio[1] == 255))
    for threshold in THRESHOLDS:
        yield f"space {threshold}", inpainted(_unlike_its_window, threshold)
        yield f"time {threshold}", inpainted(_unlike_other_frames, threshold)


def published(frames: Frames) -> Attempts:
    """The catalogue's filters from the papers, at their defaults."""
    clip = [planes(frame) for frame in frames[SCORED]]
    for name in (each.name for each in declarations() if each.name not in NOT_PUBLISHED):
        yield name, [[denoise(plane, name) for plane in frame] for frame in clip]


def _unlike_its_window(trio: tuple[np.ndarray, ...], threshold: int) -> np.ndarray:
    return cv2.absdiff(trio[1], cv2.medianBlur(trio[1], 5)) > threshold


def _unlike_other_frames(trio: tuple[np.ndarray, ...], threshold: int) -> np.ndarray:
    return cv2.absdiff(trio[1], np.sort(trio, axis=0)[1]) > threshold


def _filtered(frames: Frames, chain: str) -> Frames:
    """The frames through FFmpeg's filters, each at its own place in the list."""
    first, graph = frames[0], av.filter.Graph()
    source = graph.add_buffer(
        width=first.width, height=first.height, format=first.format, time_base=Fraction(1, 30)
    )
    steps = [graph.add(*step.split("=", 1)) for step in chain.split(",")]
    graph.link_nodes(source, *steps, graph.add("buffersink")).configure()
    for frame in [*numbered(frames), None]:
        graph.push(frame)
    results = []
    with suppress(EOFError):
        while True:
            pulled = graph.pull()
            assert isinstance(pulled, av.VideoFrame)
            results.append(pulled)
    # `tmedian` leaves out as many frames at each end as its radius.
    lost = (len(frames) - len(results)) // 2
    return frames[:lost] + results
