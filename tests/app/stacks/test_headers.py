"""What a header says is obeyed, and stays true of the output."""

import io
import os
import struct
from fractions import Fraction
from pathlib import Path

import numpy as np
import OpenEXR
import pytest
import tifffile
from astropy.io import fits
from desalt.app import DesaltError
from desalt.app.media.pixels.convert import to_display
from desalt.app.media.read.source import open_source

from ..media.clips import decode, rgb_of
from ..stream.copies import frames_of
from .measurements import HEIGHT, WIDTH, assert_same, run, spoiled, steps
from .test_dpx import scan
from .test_exr import part, read, write


def write_ser(frames, bits=16, count=None, times=False):
    count = len(frames) if count is None else count
    header = struct.pack("<14s7i136s", b"LUCAM-RECORDER", 0, 0, 0, WIDTH, HEIGHT, bits, count, b"")
    Path("in.ser").write_bytes(header + frames.tobytes() + bytes(8 * len(frames) * times))


@pytest.mark.parametrize("grey", [2048, 32768], ids=["low-bits", "high-bits"])
def test_a_ser_of_12_bits_is_mid_grey_and_keeps_its_counts(grey):
    write_ser(given := np.full((3, HEIGHT, WIDTH), grey, "<u2"), bits=12)
    run("in.ser", "out.mp4")
    assert rgb_of(decode("out.mp4")[0]).mean() == pytest.approx(128, abs=3)
    run("in.ser", "out.tif")
    assert_same(tifffile.imread("out.tif"), given)


@pytest.mark.parametrize("times", [False, True])
def test_a_ser_whose_header_counts_too_few_is_cleaned_whole(times):
    write_ser(steps("<u2", 9), count=9, times=times)
    truth = Path("in.ser").read_bytes()
    write_ser(spoiled(steps("<u2", 9)), count=4, times=times)
    assert "counts 4 frames, but it holds 9" in run("in.ser", "out.ser")
    assert Path("out.ser").read_bytes() == truth


def test_an_exr_is_its_display_window():
    windows = {"displayWindow": ([0, 0], [63, 49]), "dataWindow": ([20, 5], [71, 44])}
    header = {name: tuple(map(np.int32, corners)) for name, corners in windows.items()}
    truth = steps("f4", base=0.5, step=0.01)
    write("in.exr", part({"Y": spoiled(truth, 9)}, **header))
    assert "outside its display window" in run("in.exr", "out.tif", "none")
    shown = np.zeros((50, 64), "f4")
    shown[5:45, 20:] = spoiled(truth, 9)[:, :44]
    assert_same(tifffile.imread("out.tif"), shown)
    run("in.exr", "out.exr")
    (copy,) = read("out.exr")
    assert_same(copy.channels["Y"].pixels[1:-1, 1:43], truth[1:-1, 1:43])
    assert_same(copy.channels["Y"].pixels[:, 44:], spoiled(truth, 9)[:, 44:])


@pytest.mark.parametrize("parts", [1, 2])
def test_an_exr_keeps_an_empty_list_and_latin_text(parts):
    stream, odd = io.BytesIO(), [b"Jos\xe9", b"lists....\0stringvector\0\0\0\0\0"]
    made = [part({"Y": steps("f4")}, name, owner="Jose", list=["a"]) for name in "ab"[:parts]]
    OpenEXR.File(made).write(stream)
    data = stream.getvalue().replace(b"Jose", odd[0])
    Path("in.exr").write_bytes(data.replace(b"list\0stringvector\0\5\0\0\0\1\0\0\0a", odd[1]))
    run("in.exr", "out.exr")
    assert [Path("out.exr").read_bytes().count(each) for each in odd] == [parts] * 2
    assert len(frames_of("out.exr")) == 1


@pytest.mark.parametrize("part", [{}, {"duration": 0.08}])
@pytest.mark.parametrize("zero", [0, 32768])
def test_blank_samples_stay_blank_and_are_no_values(part, zero):
    truth = steps("i2", 4)
    truth[:, :9, :9] = truth[:, 30, 3] = 32767
    hdu = fits.PrimaryHDU(spoiled(truth))
    hdu.header.update(BLANK=32767, BZERO=zero)
    hdu.writeto("in.fits")
    run("in.fits", "out.fits", **part)
    with fits.open("out.fits", do_not_scale_image_data=True) as (out,):
        assert (out.header["BLANK"], out.header["BITPIX"]) == (32767, 16)
        np.testing.assert_array_equal(out.data == 32767, truth[: len(out.data)] == 32767)
        assert_same(out.data[:, 10:29], truth[: len(out.data), 10:29])
    run("in.fits", "out.tif", "none")
    np.testing.assert_array_equal(np.isnan(tifffile.imread("out.tif"))[:, ::-1], truth == 32767)


def test_a_top_down_fits_is_not_turned_over():
    fits.writeto("in.fits", given := steps("u2", 4), fits.Header({"ROWORDER": "TOP-DOWN"}))
    run("in.fits", "out.tif", "none")
    assert_same(tifffile.imread("out.tif"), given)
    for options in {}, {"duration": 0.08}:
        run("in.fits", "out.fits", "none", **options)
        assert_same(fits.getdata("out.fits")[:2], given[:2])


@pytest.mark.parametrize(
    ("keyword", "value"), [("NAXIS1", -200), ("NAXIS", 10**9), ("PCOUNT", -3008), ("GCOUNT", -30)]
)
def test_a_fits_header_with_impossible_sizes_is_refused(keyword, value):
    fits.HDUList([fits.PrimaryHDU(), fits.ImageHDU(steps("i2"))]).writeto("in.fits")
    data = bytearray(Path("in.fits").read_bytes())
    at = data.rindex(f"{keyword:8}=".encode())
    data[at + 10 : at + 30] = f"{value:20}".encode()
    Path("in.fits").write_bytes(data)
    with pytest.raises(DesaltError, match="header of HDU 1 is damaged"):
        run("in.fits", "out.fits")


def test_a_fits_that_shrinks_while_it_is_read_names_what_is_lost():
    fits.writeto("in.fits", steps("f8", 9))
    with open_source("in.fits") as source:
        frames = source.frames()
        next(frames)
        os.truncate("in.fits", 2880 + 4 * 8 * HEIGHT * WIDTH)
        assert len(list(frames)) == 3
        assert sum(note.frames for note in source.notes) == 5
        assert source.notes[0].startswith("HDU 0, plane 5")


def patched_dpx(*fields):
    scan(
        "in.dpx", "gbrp10be", np.dstack(spoiled(steps("u2", 3)) + np.arange(WIDTH, dtype="u2") // 9)
    )
    data = bytearray(Path("in.dpx").read_bytes())
    data[1664:1664] = b"\xff" * 384  # the industry's header, which FFmpeg leaves out
    for at, layout, value in (4, "I", 2048), (16, "I", len(data)), *fields:
        struct.pack_into(">" + layout, data, at, value)
    data[2051::4] = bytes(byte | 3 for byte in data[2051::4])  # each word's spare bits
    Path("in.dpx").write_bytes(data)


@pytest.mark.parametrize("orientation", range(8))
def test_a_dpx_is_shown_as_its_orientation_says(orientation):
    patched_dpx()
    stored = frames_of("in.dpx")[0].picture.planes[0]
    patched_dpx((768, "H", orientation))
    shown = stored.T if orientation > 3 else stored
    shown = shown[:: -1 if orientation & 2 else 1, :: -1 if orientation & 1 else 1]
    run("in.dpx", "out.fits", "none")
    assert_same(fits.getdata("out.fits")[0, ::-1], shown)
    assert to_display(frames_of("in.dpx")[0]).size == 3 * shown.size


@pytest.mark.parametrize(
    ("at", "stated", "rate"),
    [(1724, 18, 18), (1940, 23.976, Fraction(24_000, 1001)), (1724, 0, 25)],
)
def test_a_dpx_gives_its_rate_and_keeps_its_spare_bits(at, stated, rate):
    patched_dpx((at, "f", stated))
    with open_source("in.dpx") as source:
        assert source.info.rate == rate
    run("in.dpx", "out.dpx")
    before, after = (Path(name).read_bytes() for name in ("in.dpx", "out.dpx"))
    assert before != after
    assert {byte & 3 for byte in after[2051::4]} == {3}


@pytest.mark.parametrize("named", ["cells.ome.tif", "its old name &amp; all.ome.tif"])
def test_a_cleaned_ome_tiff_does_not_send_readers_to_its_source(named):
    uuid = f'<UUID FileName="{named}">urn:uuid:{"1" * 32}</UUID>'
    planes = "".join(f'<TiffData FirstT="{n}" IFD="{n}">{uuid}</TiffData>' for n in range(3))
    sizes = f'SizeX="{WIDTH}" SizeY="{HEIGHT}" SizeC="1" SizeZ="1" SizeT="3"'
    sizes += ' DimensionOrder="XYCZT" Type="uint16"'
    text = f'<?xml version="1.0"?><OME><Image Name="µ"><Pixels {sizes}>'
    text += f"{planes}</Pixels></Image></OME>"
    with tifffile.TiffWriter("cells.ome.tif") as writer:
        for number, page in enumerate(spoiled(steps("u2", 3))):
            writer.write(page, description=None if number else text.encode(), metadata=None)
    assert not run("cells.ome.tif", "clean.ome.tif")
    with tifffile.TiffFile("clean.ome.tif") as file:
        assert file.ome_metadata == text.replace(uuid, "")
        assert_same(file.asarray(), steps("u2", 3))
