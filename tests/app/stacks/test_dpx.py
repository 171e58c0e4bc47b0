from pathlib import Path

import av
import numpy as np
import pytest

from ..media.clips import make_clip, random_frame
from ..stream.copies import assert_same_samples
from .measurements import HEIGHT, run, spoiled, steps

PROJECT = slice(260, 264)  # a field of the header that FFmpeg neither reads nor writes


def scan(path, pixel_format, planes):
    frame = av.VideoFrame.from_ndarray(np.ascontiguousarray(planes), pixel_format)
    size = frame.width, frame.height
    make_clip(path, codec="dpx", pixel_format=pixel_format, size=size, frames=[frame])
    data = bytearray(Path(path).read_bytes())
    data[PROJECT] = b"mark"
    Path(path).write_bytes(data)


@pytest.mark.parametrize("width", [52, 51])
@pytest.mark.parametrize(
    "pixel_format",
    ["gray", "gray16be", "rgb24", "gbrp10le", "gbrp10be", "gbrp12le", "gbrp12be", "rgb48be"],
)
def test_only_the_dust_changes_in_a_sequence(pixel_format, width):
    dtype = "u1" if pixel_format in ("gray", "rgb24") else "u2"
    truth = steps(dtype, 1 if "gray" in pixel_format else 3)[..., :width]
    Path("scan").mkdir()
    for path, planes in ("truth.dpx", truth), *((f"scan/{n}.dpx", spoiled(truth)) for n in (1, 2)):
        scan(path, pixel_format, np.dstack(planes).squeeze())
    assert not run("scan", "out/")
    assert Path("out/2.dpx").read_bytes() == Path("truth.dpx").read_bytes()
    assert "DPX header" in run("scan", "out.mkv")


@pytest.mark.parametrize("width", [48, 37])
@pytest.mark.parametrize(
    "pixel_format",
    ["gray", "gray10le", "gray12le", "gray16le", "bgra", "gbrp10le", "gbrp12le", "gbrap16le"],
)
def test_video_becomes_a_sequence_at_its_own_depth_and_comes_back(pixel_format, width):
    frames = [random_frame(pixel_format, width, HEIGHT, seed) for seed in range(2)]
    size = width, HEIGHT
    make_clip("in.mkv", size=size, codec="ffv1", pixel_format=pixel_format, frames=frames)
    assert not run("in.mkv", "scan/%04d.dpx", "none", lossless=True)
    assert_same_samples("in.mkv", "scan")
    run("scan", "again/", "none")
    assert_same_samples("in.mkv", "again")
