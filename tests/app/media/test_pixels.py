from dataclasses import replace
from fractions import Fraction

import av
import numpy as np
import pytest
from desalt.app.frame import Frame, Properties
from desalt.app.media.pixels.convert import HLG, PQ, display_levels, to_display, to_rgb, upright
from desalt.app.media.pixels.layout import Layout
from desalt.app.media.pixels.planes import pack, reformat, unpack
from desalt.filters.picture import Picture, to_picture

from .clips import random_frame, scene


def frame_of(picture, alpha=None, **properties):
    return Frame(picture, Fraction(0), Fraction(1, 25), 0, Properties(**properties), alpha)


def flat_yuv(y, u, v, peak=255, size=(16, 16), **properties):
    dtype = np.uint8 if peak == 255 else np.uint16
    planes = [np.full(size, y, dtype)] + [
        np.full(np.floor_divide(size, 2), c, dtype) for c in (u, v)
    ]
    return frame_of(Picture(tuple(planes), peak, "yuv"), **properties)


def visible(frame):
    """The bytes of each plane, without the padding of its rows."""
    depth = -(-frame.format.components[0].bits // 8)
    counts = np.bincount([part.plane for part in frame.format.components])
    return [
        np.frombuffer(plane, np.uint8).reshape(plane.height, -1)[:, : plane.width * depth * count]
        for plane, count in zip(frame.planes, counts, strict=True)
    ]


@pytest.mark.parametrize(
    "name",
    [
        "gray",
        "gray10le",
        "gray16le",
        "gray16be",
        "ya8",
        "ya16be",
        "rgb24",
        "bgr24",
        "rgba",
        "argb",
        "rgb48be",
        "rgba64be",
        "gbrp",
        "gbrp12le",
        "gbrap16le",
        "yuv420p",
        "yuvj422p",
        "yuv411p",
        "yuv410p",
        "yuv440p",
        "yuv444p10be",
        "yuv420p10le",
        "yuva420p",
        "yuva444p12le",
        "yuv422p16le",
        "nv12",
    ],
)
@pytest.mark.parametrize("size", [(64, 48), (37, 21)])
def test_planes_hold_every_sample(name, size):
    source = random_frame(name, *size)
    full_range = not name.startswith(("yuv", "nv")) or "j" in name
    picture, alpha = unpack(source)
    frame = frame_of(picture, alpha, full_range=full_range)
    assert Layout.of_frame(frame) == Layout.of_format(name)
    back = reformat(pack(frame), name, full_range=full_range)
    for before, after in zip(visible(source), visible(back), strict=True):
        np.testing.assert_array_equal(before, after)


def test_planes_come_as_red_green_blue():
    picture, alpha = unpack(av.VideoFrame.from_ndarray(scene(0)))
    np.testing.assert_array_equal(np.dstack(picture.planes), scene(0))
    assert alpha is None


@pytest.mark.parametrize(
    ("yuv", "properties", "size"),
    [
        ((63, 102, 240), {"matrix": 1, "full_range": False}, (16, 16)),
        ((81, 90, 240), {"matrix": 6, "full_range": False}, (16, 16)),
        ((76, 85, 255), {"matrix": 5, "full_range": True}, (16, 16)),
        ((81, 90, 240), {"full_range": False}, (480, 640)),
        ((63, 102, 240), {"full_range": False}, (720, 1280)),
    ],
)
def test_red_is_red_whatever_the_matrix_and_range(yuv, properties, size):
    frame = flat_yuv(*yuv, size=size, **properties)
    np.testing.assert_allclose(to_display(frame)[4, 4], (255, 0, 0), atol=3)
    np.testing.assert_allclose([p[4, 4] for p in to_rgb(frame).picture.planes], (255, 0, 0), atol=2)


def test_rgb_keeps_the_depth():
    picture = to_rgb(flat_yuv(940, 512, 512, peak=1023, full_range=False)).picture
    assert (picture.colour, picture.peak) == ("rgb", 1023)
    np.testing.assert_allclose(picture.planes, 1023, atol=4)


def test_a_narrow_range_is_stretched_and_a_dead_pixel_does_not_flatten_it():
    thermal = np.tile(np.linspace(30_000, 30_300, 32).astype(np.uint16), (24, 1))
    thermal[10, 10] = 0
    frame = frame_of(to_picture(thermal))
    assert display_levels(frame) == pytest.approx((30_000, 30_300), abs=10)
    assert to_display(frame)[0, [0, 16, -1], 0] == pytest.approx([0, 131, 255], abs=8)
    assert to_display(frame, (0, 65535))[0, 0, 0] == 117


def test_eight_bits_are_stretched_only_on_request():
    frame = frame_of(to_picture(np.tile(np.arange(100, 132, dtype=np.uint8), (24, 1))))
    assert display_levels(frame) == (0, 255)
    assert display_levels(frame, always=True) == (100, 131)


@pytest.mark.parametrize(("transfer", "paper_white"), [(PQ, 0.58), (HLG, 0.75)])
def test_hdr_paper_white_is_shown_near_white(transfer, paper_white):
    level = round(64 + 876 * paper_white)
    frame = flat_yuv(level, 512, 512, 1023, transfer=transfer, primaries=9, full_range=False)
    np.testing.assert_allclose(to_display(frame), 224, atol=6)


def test_upright_turns_then_mirrors():
    frame = frame_of(to_picture(scene(0)), pixel_aspect=Fraction(2))
    turned = upright(
        replace(frame, properties=replace(frame.properties, quarter_turns=1, mirrored=True))
    )
    np.testing.assert_array_equal(to_display(turned), np.rot90(scene(0))[:, ::-1])
    assert turned.properties == Properties(pixel_aspect=Fraction(1, 2))
