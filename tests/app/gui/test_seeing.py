"""Zoom, pan, the readout, and the picture's shape and contrast."""

import av
import cv2
import numpy as np
import pytest
from desalt.app.playback.display_frame import Pane
from PyQt6.QtCore import QPoint

from .footage import HEIGHT, WIDTH, picture, write_clip


def still(folder, rgb):
    cv2.imwrite(str(folder / "still.png"), rgb[..., ::-1] if rgb.ndim == 3 else rgb)
    return folder / "still.png"


def test_actual_size_shows_each_pane_pixel_for_pixel(start):
    user = start(filter="add", noises=["salt-pepper:0.2"], overlays=False)
    user.hold(3)
    user.press("Z")
    user.settle()
    user.until(lambda: user.control("Zoom").text() == "100%")
    np.testing.assert_array_equal(user.pane(Pane.ORIGINAL), picture(3))
    noisy = user.pane(Pane.INPUT)
    assert 0.15 < (noisy != picture(3)).mean() < 0.25
    np.testing.assert_array_equal(user.pane(Pane.RESTORED), np.minimum(noisy.astype(int) + 3, 255))


def test_zoom_and_pan_are_linked_and_magnify_without_blending(start, tmp_path):
    rgb = np.random.default_rng(0).integers(0, 256, (200, 300, 3), np.uint8)
    user = start(still(tmp_path, rgb), overlays=False)
    user.press("Z", "+", "+", "+")
    user.settle()
    before = user.canvas.rendered.framing.corner
    user.drag(user.place(150, 100), user.place(150, 100) + QPoint(37, -21))
    user.press("Esc")  # takes the pointer's mark away
    user.settle()
    left, top = user.canvas.rendered.framing.corner
    assert (left, top) == (before[0] - 37, before[1] + 21)
    magnified = rgb.repeat(4, axis=0).repeat(4, axis=1)
    for pane in (Pane.INPUT, Pane.RESTORED):
        height, width, _ = user.pane(pane).shape
        np.testing.assert_array_equal(user.pane(pane), magnified[top:, left:][:height, :width])
    user.press("Shift+Right")
    user.settle()
    assert user.canvas.rendered.framing.corner[0] > left
    user.press("0")
    user.settle()
    assert user.canvas.rendered.framing.corner == (0, 0)


def test_the_wheel_zooms_about_the_pointer(start):
    user = start()
    user.hold(0)
    place, fitted = user.place(28, 30, cell=1), user.canvas.rendered.framing.zoom
    for _ in range(3):
        user.wheel(place, 1)
    user.settle()
    assert user.canvas.rendered.framing.zoom > 1.9 * fitted
    assert user.canvas.rendered.framing.pixel_at(place.x(), place.y()) == (28, 30)
    user.wheel(place, -9)
    assert user.state.view.viewport.zoom in (None, 1)


def test_shrinking_does_not_alias(start, tmp_path):
    store = (np.indices((900, 1600)).sum(axis=0) % 2 * 255).astype(np.uint8)
    user = start(still(tmp_path, store), overlays=False)
    assert np.ptp(user.pane(Pane.INPUT)) <= 2


def test_the_readout_gives_the_values_under_the_pointer(start):
    user = start(filter="add")
    user.hold(2)
    user.point(user.place(10, 40, cell=1))
    red, green, blue = picture(2)[40, 10]
    text = user.control("Values under the pointer").text
    assert "x 10  y 40" in text()
    assert f"Input {red} {green} {blue}" in text()
    assert f"Restored {red + 3} {green + 3} {blue + 3}" in text()
    user.press("Alt+Right", "Alt+Up", "Alt+Up")
    assert "x 11  y 38" in text()


def test_the_mirror_flips_the_view_and_the_readout_follows(start):
    user = start(overlays=False)
    user.hold(0)
    user.press("Z", "M")
    user.settle()
    np.testing.assert_array_equal(user.pane(Pane.RESTORED), picture(0)[:, ::-1])
    user.point(QPoint(*user.canvas.rendered.framing.cells[0][:2]))
    assert user.state.pointer == (WIDTH - 1, 0)


def test_a_turned_anamorphic_clip_is_upright_and_in_shape(start, tmp_path):
    with av.open(str(tmp_path / "phone.mov"), "w") as container:
        stream = container.add_stream("png", 25, width=WIDTH, height=HEIGHT, pix_fmt="rgb24")
        stream.codec_context.sample_aspect_ratio = 2
        stream.set_display_rotation(90)
        container.mux(stream.encode(av.VideoFrame.from_ndarray(picture(0))) + stream.encode())
    user = start(tmp_path / "phone.mov", overlays=False)
    user.press("Z")
    user.settle()
    np.testing.assert_array_equal(user.pane(Pane.INPUT), np.rot90(picture(0)).repeat(2, axis=0))


def test_a_dead_pixel_does_not_flatten_thermal_frames(start, tmp_path):
    frame = np.tile(np.linspace(29_000, 29_300, 32), (24, 1)).astype(np.uint16)
    frame[12, 20] = 0
    user = start(write_clip(tmp_path / "thermal.mkv", [frame] * 4), overlays=False)
    user.press("Z")
    user.settle()
    for pane in (Pane.INPUT, Pane.RESTORED):
        np.testing.assert_allclose(user.pane(pane)[3, :, 0], np.linspace(0, 255, 32), atol=3)
    user.point(user.place(0, 0))
    assert "Input 29000" in user.control("Values under the pointer").text()


def test_narrow_eight_bit_data_is_stretched_on_request(start, tmp_path):
    user = start(still(tmp_path, picture(0) // 10 + 100), overlays=False)
    assert np.ptp(user.pane(Pane.INPUT)) < 25
    user.press("C")
    user.settle()
    assert np.ptp(user.pane(Pane.INPUT)) == 255


@pytest.mark.parametrize(
    ("size", "noises", "columns", "rows"),
    [
        ((160, 90), ["blob:0.1"], 2, 2),
        ((90, 160), ["blob:0.1"], 3, 1),
        ((400, 40), ["blob:0.1"], 1, 3),
        ((160, 120), [], 2, 1),
        ((240, 90), [], 1, 2),
    ],
)
def test_the_panes_are_arranged_to_suit_the_picture(start, tmp_path, size, noises, columns, rows):
    cells = start(still(tmp_path, picture(0, *size)), noises=noises).canvas.rendered.framing.cells
    assert (len({cell.x for cell in cells}), len({cell.y for cell in cells})) == (columns, rows)
