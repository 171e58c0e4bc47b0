"""A lossless copy keeps every sample."""

import av
import numpy as np
import pytest
from desalt.app import DesaltError, clean

from ..media.clips import decode, random_frame
from .copies import assert_same_samples


@pytest.mark.parametrize("suffix", [".mkv", ".mp4", ".avi"])
@pytest.mark.parametrize(
    "pixel_format",
    [
        "yuv420p",
        "yuv422p",
        "yuv411p",
        "yuv444p",
        "yuv420p10le",
        "yuv422p12le",
        "yuv444p16le",
        "yuva420p",
        "gray",
        "gray10le",
        "gray16le",
        "ya8",
        "bgr0",
        "bgra",
        "gbrp10le",
        "gbrp16le",
        "gbrap16le",
    ],
)
def test_lossless_is_bit_exact(clip, copy, pixel_format, suffix):
    for size in (64, 48), (37, 21):
        frames = [random_frame(pixel_format, *size, seed) for seed in range(2)]
        source = clip(".mkv", size=size, codec="ffv1", pixel_format=pixel_format, frames=frames)
        assert_same_samples(source, copy(source, suffix, lossless=True, overwrite=True))


@pytest.mark.parametrize(
    ("suffix", "pixel_format"),
    [
        *((".webm", name) for name in ("yuv420p", "yuv444p", "yuva420p", "bgr0")),
        *((".mov", name) for name in ("yuv420p", "yuv422p10le", "yuv444p12le", "gray16le", "bgra")),
    ],
)
def test_lossless_webm_and_mov_are_bit_exact(clip, copy, pixel_format, suffix):
    frames = [random_frame(pixel_format)]
    source = clip(".mkv", codec="ffv1", pixel_format=pixel_format, frames=frames)
    assert_same_samples(source, copy(source, suffix, lossless=True))


@pytest.mark.parametrize("suffix", [".webm", ".mov"])
def test_lossless_is_refused_where_it_cannot_be(clip, copy, suffix):
    with pytest.raises(DesaltError, match=r"cannot hold 8-bit YUV 4:1:1 .* write an \.mkv"):
        copy(clip(".mkv", codec="ffv1", pixel_format="yuv411p"), suffix, lossless=True)


@pytest.mark.parametrize("suffix", [".png", ".tif"])
@pytest.mark.parametrize(
    "pixel_format", ["gray", "gray16be", "ya8", "ya16be", "rgb24", "rgba", "rgb48be", "rgba64be"]
)
def test_images_are_bit_exact(clip, copy, pixel_format, suffix):
    frames = [random_frame(pixel_format)]
    source = clip(
        ".png", codec="png", pixel_format=pixel_format, frames=frames, format="image2pipe"
    )
    assert_same_samples(source, copy(source, suffix))


def test_lossless_changes_only_what_was_repaired(clip, tmp_path):
    planes = np.full((72, 64), 120, np.uint8)
    planes[9, 9] = 255
    source = clip(".mkv", codec="ffv1", frames=[av.VideoFrame.from_ndarray(planes, "yuv420p")])
    summary = clean(source, tmp_path / "out.mp4", filter="median", lossless=True)
    np.testing.assert_array_equal(decode(tmp_path / "out.mp4")[0].to_ndarray(), 120)
    assert summary["files"][0]["repaired_share"] == pytest.approx(1 / (64 * 48))
