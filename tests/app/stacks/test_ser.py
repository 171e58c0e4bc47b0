import struct
from pathlib import Path

import numpy as np
import pytest
import tifffile
from desalt.app.media.pixels.convert import to_display

from ..media.clips import decode, rgb_of
from ..stream.copies import frames_of
from .measurements import HEIGHT, WIDTH, assert_same, run, spoiled, steps

MOSAICS = {"RGGB": 8, "GRBG": 9, "GBRG": 10, "BGGR": 11}
COLOUR = {"R": 200, "G": 120, "B": 40}


def write(path, frames, colour, first=0):
    count, height, width = frames.shape[:3]
    big_endian, bits = frames.dtype.byteorder == ">", 8 * frames.itemsize
    header = struct.pack("<7i", 0, colour, big_endian, width, height, bits, count)
    times = np.arange(first, first + count, dtype="<u8").tobytes()
    Path(path).write_bytes(
        b"LUCAM-RECORDER" + header + b"Ann".ljust(136) + frames.tobytes() + times
    )


def mosaic(pattern, dtype="u1"):
    """Three frames of one colour, in sizes that the pattern does not divide."""
    cell = np.reshape([COLOUR[name] for name in pattern], (2, 2))
    return np.tile(cell, (3, HEIGHT // 2, WIDTH // 2))[:, :-1, :-1].astype(dtype)


@pytest.mark.parametrize("dtype", ["u1", "<u2", ">u2"])
@pytest.mark.parametrize("pattern", MOSAICS)
def test_a_mosaic_is_repaired_as_a_mosaic_and_kept(pattern, dtype):
    truth = mosaic(pattern, dtype)
    write("truth.ser", truth, MOSAICS[pattern])
    write("in.ser", spoiled(truth), MOSAICS[pattern])
    assert not run("in.ser", "out.ser")
    assert Path("out.ser").read_bytes() == Path("truth.ser").read_bytes()
    run("in.ser", "out.tif")
    assert_same(tifffile.imread("out.tif"), truth)


@pytest.mark.parametrize("height", [38, 39])
@pytest.mark.parametrize("output", ["out.ser", "out.tif", "out.fits"])
@pytest.mark.parametrize("pattern", MOSAICS)
def test_a_mosaic_keeps_its_colours_in_each_format(pattern, output, height):
    write("in.ser", mosaic(pattern)[:, :height], MOSAICS[pattern])
    run("in.ser", output, "none")
    assert to_display(frames_of(output)[0])[9, 9].tolist() == list(COLOUR.values())


def test_a_mosaic_is_developed_only_for_lossy_video():
    write("in.ser", mosaic("GRBG"), MOSAICS["GRBG"])
    assert "turned into colour" in run("in.ser", "out.mp4")
    np.testing.assert_allclose(rgb_of(decode("out.mp4")[0])[9, 9], list(COLOUR.values()), atol=6)
    assert "is a mosaic (GRBG)" in run("in.ser", "out.mkv", lossless=True)
    assert_same(decode("out.mkv")[0].to_ndarray(), mosaic("GRBG")[0])


def test_a_defect_map_mends_a_mosaic_from_the_same_colour():
    given = mosaic("RGGB")
    given[:, 7, 9] = given[:, :, 20] = 255
    write("in.ser", given, MOSAICS["RGGB"])
    Path("map.txt").write_text("desalt-defects 1\nsize 51 39\npixel 9 7\ncolumn 20\n")
    run("in.ser", "out.tif", "none", defects="map.txt")
    assert_same(tifffile.imread("out.tif"), mosaic("RGGB"))


@pytest.mark.parametrize("colour", [0, 100, 101])
def test_a_part_keeps_its_header_and_its_times(colour):
    truth = steps("u2", 5, 3 if colour else 1)
    write("truth.ser", np.moveaxis(truth, 1, -1)[2:4], colour, first=2)
    write("in.ser", np.moveaxis(spoiled(truth), 1, -1), colour)
    run("in.ser", "out.ser", start=2, duration=2, rate=1)
    assert Path("out.ser").read_bytes() == Path("truth.ser").read_bytes()
