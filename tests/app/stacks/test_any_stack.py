"""What holds for every kind of stack."""

from pathlib import Path

import numpy as np
import pytest
import tifffile
from desalt.app import DesaltError

from ..media.clips import make_clip
from ..stream.copies import assert_same_samples, frames_of
from .measurements import noise, run

KINDS = [".tif", ".fits", ".exr", ".dpx", ".ser"]


@pytest.fixture(params=KINDS)
def stack(request):
    tifffile.imwrite("first.tiff", np.dstack(noise("u2", 3)), photometric="rgb")
    run("first.tiff", path := Path("in" + request.param), "none")
    return path


def test_in_a_folder_it_keeps_its_kind(stack):
    assert not run(stack, "out/", "none")
    assert_same_samples(stack, "out" / stack)


@pytest.mark.parametrize("suffix", [*KINDS, ".png", ".jpg", ".mp4", ".mkv", ".gif"])
def test_it_goes_to_any_format_with_added_noise(stack, suffix):
    run(stack, "out" + suffix, noise="salt-pepper:0.1")
    (before,), (after,) = frames_of(stack), frames_of("out" + suffix)
    assert after.picture.planes[0].shape == before.picture.planes[0].shape


@pytest.mark.parametrize("suffix", KINDS)
def test_ordinary_video_can_go_to_it(suffix):
    run(make_clip("in.mp4", 3), f"out/%d{suffix}")
    assert [len(frames_of(f"out/{number}{suffix}")) for number in (1, 2, 3)] == [1, 1, 1]


@pytest.mark.parametrize("length", [0, 7, 150, 3000])
def test_one_that_is_cut_short_gets_a_message_and_no_output(stack, length, capfd):
    stack.write_bytes(stack.read_bytes()[:length])
    with pytest.raises(DesaltError, match=stack.name):
        run(stack, "out.tif")
    assert not list(Path().glob("out*"))
    assert not capfd.readouterr().out  # which is kept for --json


@pytest.mark.parametrize("suffix", [".png", ".mkv", ".ser", ".dpx", ".exr"])
def test_samples_that_do_not_fit_are_told_of_or_refused(suffix):
    tifffile.imwrite("in.tif", noise("f8"))
    assert "the float64 samples were" in run("in.tif", "out" + suffix, "none")
    with pytest.raises(DesaltError, match="write TIFF or FITS"):
        run("in.tif", "out" + suffix, "none", lossless=True)
