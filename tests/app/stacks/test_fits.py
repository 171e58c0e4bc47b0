from pathlib import Path

import numpy as np
import pytest
import tifffile
from astropy.io import fits
from desalt.app import DesaltError

from ..stream.copies import frames_of
from .measurements import assert_same, noise, run, spoiled, steps

TYPES = ["u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f4", "f8"]


def without_record(path):
    data = Path(path).read_bytes()
    start, end = data.index(b"HISTORY desalt "), data.index(b"END".ljust(80)) + 80
    return data[:start] + b"END".ljust(end - start) + data[end:]


@pytest.mark.parametrize("dtype", TYPES)
@pytest.mark.parametrize("axes", [(), (3,), (4,), (2, 3)])
def test_only_the_hot_pixels_change(dtype, axes):
    truth, header = steps(dtype, *axes), fits.Header({"EXPTIME": 12.5, "HISTORY": "as taken"})
    fits.writeto("truth.fits", truth, header)
    fits.writeto("in.fits", spoiled(truth, 120), header)
    assert not run("in.fits", "out.fits", lossless=True)
    assert without_record("out.fits") == Path("truth.fits").read_bytes()


@pytest.mark.parametrize("dtype", TYPES)
def test_counts_survive_the_way_to_tiff_and_back(dtype):
    fits.writeto("in.fits", given := noise(dtype, 4))
    assert "not kept: the FITS header" in run("in.fits", "out.tif", "none", lossless=True)
    assert_same(tifffile.imread("out.tif"), given[:, ::-1])
    run("out.tif", "back.fits", "none", lossless=True)
    assert_same(fits.getdata("back.fits"), given)


def test_a_folder_keeps_each_file_and_can_become_a_cube():
    Path("night").mkdir()
    truth = steps("u2", 3, base=1000)
    for n, suffix in enumerate([".fits", ".fit", ".FTS"]):
        image = spoiled(truth[n], 9000 * (n + 1))
        fits.writeto(f"night/{n}{suffix}", image, fits.Header({"FRAME": n}))
    run("night", "out/")
    for n, path in enumerate(sorted(Path("out").iterdir())):
        assert Path("night", path.name).exists()
        assert fits.getval(path, "FRAME") == n
        assert_same(fits.getdata(path), truth[n])
    assert "headers after the first" in run("night", "cube.fits")
    assert_same(fits.getdata("cube.fits"), truth)
    assert len(frames_of("cube.fits")) == 3  # and not one picture in colour


def test_a_part_of_a_cube_keeps_its_place_on_the_axis():
    header = fits.Header({"CTYPE3": "TIME", "CRPIX3": 1.0})
    fits.writeto("in.fits", given := noise("f4", 5), header)
    run("in.fits", "out.fits", "none", start=2, duration=2, rate=1)
    assert_same(fits.getdata("out.fits"), given[2:4])
    assert fits.getval("out.fits", "CRPIX3") == -1


def test_wavelengths_are_not_taken_for_times():
    fits.writeto("in.fits", steps("f4", 4), fits.Header({"CTYPE3": "WAVE"}))
    assert len({frame.clip for frame in frames_of("in.fits")}) == 4


def test_scaled_numbers_stay_scaled():
    for name, numbers in ("truth.fits", steps("i2")), ("in.fits", spoiled(steps("i2"))):
        hdu = fits.PrimaryHDU(numbers)
        hdu.header.update(BSCALE=0.1, BZERO=7.5)
        hdu.writeto(name)
    run("in.fits", "out.fits")
    assert without_record("out.fits") == Path("truth.fits").read_bytes()


def test_errors_flags_and_tables_are_copied_and_checksums_renewed():
    truth, flags = steps("f4"), spoiled(np.zeros_like(steps("i2")), 1)
    table = fits.BinTableHDU.from_columns([fits.Column("x", "E", array=[1.5])])
    pictures = fits.ImageHDU(spoiled(truth), name="SCI"), fits.ImageHDU(flags, name="DQ")
    fits.HDUList([fits.PrimaryHDU(), *pictures, table]).writeto("in.fits", checksum=True)
    assert "not repaired: the HDUs DQ" in run("in.fits", "out.fits")
    with fits.open("out.fits") as hdus:
        assert [(hdu.verify_checksum(), hdu.verify_datasum()) for hdu in hdus] == [(1, 1)] * 4
        assert_same(hdus["SCI"].data, truth)
        assert_same(hdus["DQ"].data, flags)
        assert hdus[3].data["x"].tolist() == [1.5]
    assert "other HDUs" in run("in.fits", "out.tif")


@pytest.mark.parametrize("dtype", ["u2", "i4"])
@pytest.mark.parametrize("name", ["in.fits.gz", "in.fits.fz"])
def test_a_compressed_file_is_written_uncompressed(name, dtype):
    truth, kind = steps(dtype), fits.CompImageHDU if name.endswith("fz") else fits.PrimaryHDU
    hdu = kind(spoiled(truth))
    hdu.header["EXPTIME"] = 3
    hdu.writeto(name)
    assert "uncompressed" in run(name, "out/")
    image, header = fits.getdata("out/in.fits", header=True)
    assert_same(image, truth)
    assert header["EXPTIME"] == 3


def test_a_mosaic_is_repaired_colour_by_colour():
    truth = np.tile(np.array([[100, 900], [700, 300]], "u2"), (20, 26))
    fits.writeto("in.fits", spoiled(truth, 60000), fits.Header({"BAYERPAT": "RGGB"}))
    run("in.fits", "out.fits")
    assert_same(fits.getdata("out.fits"), truth)


def test_a_cube_that_is_cut_short_keeps_its_whole_pictures():
    fits.writeto("in.fits", given := noise("f4", 5))
    Path("in.fits").write_bytes(Path("in.fits").read_bytes()[: 2880 + given[:4].nbytes + 9])
    assert "cut short" in run("in.fits", "out.fits", "none")
    assert_same(fits.getdata("out.fits"), given[:4])


def test_a_spectrum_is_refused():
    fits.writeto("in.fits", np.arange(9.0))
    with pytest.raises(DesaltError, match="no picture"):
        run("in.fits", "out.fits")
