"""A stack that is broken or stopped holds what it says that it holds."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import tifffile
from astropy.io import fits
from desalt.app import DesaltError, clean
from desalt.app.media.write.image_output import ImageFile

from .measurements import assert_same, run, spoiled, steps
from .test_ser import write as write_ser


def read(path):
    if path.suffix == ".ser":
        data = path.read_bytes()
        count = int.from_bytes(data[38:42], "little")
        return np.frombuffer(data, "<u2", count * steps("u2").size, 178).reshape(
            -1, *steps("u2").shape
        )
    if path.suffix == ".fits":
        return fits.getdata(path)
    with tifffile.TiffFile(path) as file:
        return np.stack([page.asarray() for page in file.pages])


@pytest.mark.filterwarnings("error::astropy.utils.exceptions.AstropyUserWarning")
@pytest.mark.parametrize("part", [{}, {"duration": 0.36}], ids=["copy", "new"])
@pytest.mark.parametrize("suffix", [".tif", ".fits", ".ser"])
def test_at_any_moment_it_holds_the_cleaned_frames_and_no_others(monkeypatch, suffix, part):
    given, add = spoiled(steps("u2", 10)), ImageFile.add
    tifffile.imwrite("in.tif", given, photometric="minisblack", compression="zlib")
    fits.writeto("in.fits", given)
    write_ser("in.ser", given, 0)

    def copying(output, frame):  # as if it were killed here
        add(output, frame)
        shutil.copy(output.working, f"after{output.frames}{suffix}")

    monkeypatch.setattr(ImageFile, "add", copying)
    run("in" + suffix, "out" + suffix, **part)
    for count in 2, 5, 9:
        assert_same(read(Path(f"after{count}{suffix}")), steps("u2", 10)[:count])


def test_a_stopped_hyperstack_shows_no_uncleaned_picture(monkeypatch):
    tifffile.imwrite("in.tif", spoiled(steps("u2", 5, 2)), imagej=True, metadata={"axes": "TCYX"})
    add = ImageFile.add

    def failing(output, frame):
        if output.frames == 3:
            raise DesaltError("stopped")
        add(output, frame)

    monkeypatch.setattr(ImageFile, "add", failing)
    with pytest.raises(DesaltError):
        run("in.tif", "out.tif")
    wanted = np.zeros_like(steps("u2", 5, 2))
    wanted[:3, 0] = steps("u2", 5, 2)[:3, 0]
    assert_same(tifffile.imread("out.partial.tif"), wanted)


@pytest.mark.parametrize("broken", [0, 7])
def test_the_pages_after_a_broken_one_are_cleaned_and_it_is_named(broken):
    tifffile.imwrite(
        "in.tif", spoiled(steps("u2", 12)), photometric="minisblack", compression="zlib"
    )
    with tifffile.TiffFile("in.tif") as stack, Path("in.tif").open("r+b") as file:
        file.seek(stack.pages[broken].dataoffsets[0])
        file.write(bytes(20))
    (report,) = clean("in.tif", "out.tif", filter="median")["files"]
    assert (report["frames"], report["missing"]) == (11, 1)
    assert report["notes"][0].startswith(f"page {broken + 1}: cannot read in.tif")
    assert_same(tifffile.imread("out.tif", key=-1), steps("u2", 12)[-1])
