"""A copy looks like its source: orientation, shape, size, colour and fields."""

import struct
from fractions import Fraction
from functools import partial

import av
import cv2
import numpy as np
import pytest
from desalt.app import DesaltError
from desalt.app.media.pixels.convert import to_display
from PIL import Image, ImageOps

from ..media.clips import MILLISECOND, codecs_in, decode, random_frame, rgb_of, scene
from .copies import VIDEOS, assert_same_samples, frames_of


def as_shown(frame):
    """By FFmpeg's rule: the matrix takes a stored (x, y) to (ax + cy, bx + dy)."""
    rgb = rgb_of(frame)
    if (matrix := frame.side_data.get("DISPLAYMATRIX")) is None:
        return rgb
    a, b, _, c, d, *_ = np.sign(struct.unpack("9i", bytes(matrix)))
    return rgb[::d, ::a] if a else rgb.swapaxes(0, 1)[::b, ::c]


@pytest.mark.parametrize("suffix", [*VIDEOS, ".gif", ".png"])
@pytest.mark.parametrize(
    ("degrees", "mirrored"), [(90, False), (180, False), (0, True), (90, True), (270, True)]
)
def test_rotation_and_mirroring_are_kept(clip, copy, degrees, mirrored, suffix):
    source = clip(".mp4", 1, prepare=lambda _, video: video.set_display_rotation(degrees, mirrored))
    assert (
        cv2.PSNR(
            as_shown(decode(source)[0]).copy(), as_shown(decode(copy(source, suffix))[0]).copy()
        )
        > 28
    )


@pytest.mark.parametrize(("kind", "suffix"), [(".jpg", ".jpg"), (".jpg", ".png"), (".tif", ".tif")])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_photo_comes_out_upright_with_its_tags(tmp_path, copy, orientation, kind, suffix):
    exif, profile = Image.Exif(), bytes(range(256)) * 300
    exif.update({0x0112: orientation, 0x0110: "Brownie"})
    Image.fromarray(scene(0)).save(tmp_path / f"in{kind}", exif=exif, icc_profile=profile)
    with (
        Image.open(tmp_path / f"in{kind}") as before,
        Image.open(copy(before.filename, suffix)) as after,
    ):
        assert after.info["icc_profile"] == profile
        assert kind == ".tif" or after.getexif()[0x0110] == "Brownie"
        assert (
            cv2.PSNR(*(np.asarray(ImageOps.exif_transpose(each)) for each in (before, after))) > 30
        )


@pytest.mark.parametrize(
    ("suffix", "lossless"), [*((suffix, False) for suffix in [*VIDEOS, ".gif"]), (".mkv", True)]
)
def test_the_shown_shape_is_kept(clip, copy, suffix, lossless):
    source = clip(".mp4", context={"sample_aspect_ratio": Fraction(3, 2)})
    output = copy(source, suffix, lossless=lossless)
    with av.open(str(output)) as container:
        video = container.streams.video[0]
        assert video.codec_context.width * (video.sample_aspect_ratio or 1) == 96


@pytest.mark.parametrize("aspect", [Fraction(10, 11), Fraction(4320, 4739)])
@pytest.mark.parametrize(
    ("pixel_format", "options"),
    [("yuv420p", {"lossless": True}), ("yuv420p", {"codec": "ffv1"}), ("rgba", {"lossless": True})],
)
def test_wide_pixels_stay_wide_in_ffv1(clip, copy, pixel_format, options, aspect):
    codec, context = "png" if pixel_format == "rgba" else "libx264", {"sample_aspect_ratio": aspect}
    source = clip(".mov", codec=codec, pixel_format=pixel_format, context=context, sounds=["aac"])
    output = copy(source, ".mkv", **options)
    with av.open(str(output), options={"err_detect": "crccheck+explode"}) as container:
        assert container.streams.video[0].sample_aspect_ratio == aspect
    assert (codecs_in(output), copy.notes) == (["ffv1", "aac"], "")
    assert_same_samples(source, output)


@pytest.mark.parametrize("suffix", [*VIDEOS, ".gif"])
@pytest.mark.parametrize("size", [(37, 21), (1, 1), (2, 2)])
def test_odd_and_tiny_sizes_are_kept(clip, copy, size, suffix):
    frames = decode(copy(clip(".mkv", 2, size=size, codec="ffv1"), suffix))
    assert [(frame.width, frame.height) for frame in frames] == [size] * 2


@pytest.mark.parametrize("pixel_format", ["yuv444p", "yuv422p", "bgr0", "gray"])
def test_the_default_mp4_is_the_kind_that_every_player_opens(clip, copy, pixel_format):
    source = clip(".mkv", 2, codec="ffv1", pixel_format=pixel_format)
    output = copy(source, ".mp4")
    assert (codecs_in(output), decode(output)[0].format.name) == (["h264"], "yuv420p")
    np.testing.assert_allclose(*(rgb_of(decode(p)[0])[30:, 30:] for p in (source, output)), atol=8)


@pytest.mark.parametrize("noise", [(), "gaussian:0"])
@pytest.mark.parametrize("suffix", [".mp4", ".mkv", ".webm"])
@pytest.mark.parametrize(
    ("pixel_format", "tags"),
    [("yuv420p", (1, 2, 1, 1)), ("yuv420p", (5, 1, 5, 6)), ("yuv420p10le", (9, 1, 9, 18))],
)
def test_depth_range_matrix_and_hdr_tags_are_kept(clip, copy, pixel_format, tags, suffix, noise):
    names = "colorspace", "color_range", "color_primaries", "color_trc"
    context = dict(zip(names, tags, strict=True))
    source = clip(".mp4", 2, size=(96, 64), pixel_format=pixel_format, context=context)
    before, after = decode(source)[0], decode(copy(source, suffix, noise=noise))[0]
    assert tuple(getattr(after, name) for name in names) == tags
    assert after.format.components[0].bits == before.format.components[0].bits
    np.testing.assert_allclose(rgb_of(after)[30:, 40:], rgb_of(before)[30:, 40:], atol=10)


def test_hdr10_light_levels_are_kept(clip, copy):
    display = "G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(10000000,50)"
    options = {"x265-params": f"log-level=none:master-display={display}:max-cll=1000,400"}
    # With fewer than three frames, x265 leaves the decoding times uninitialised.
    source = clip(".mp4", 3, codec="libx265", pixel_format="yuv420p10le", options=options)
    before, after = decode(source)[0], decode(copy(source, ".mp4"))[0]
    for kind in ("MASTERING_DISPLAY_METADATA", "CONTENT_LIGHT_LEVEL"):
        assert bytes(after.side_data[kind]) == bytes(before.side_data[kind])


@pytest.mark.parametrize(("suffix", "lossless"), [(".mp4", False), (".avi", False), (".mkv", True)])
@pytest.mark.parametrize(("order", "flag"), [("top-first", "tff"), ("bottom-first", "bff")])
def test_interlaced_video_stays_flagged(clip, copy, order, flag, suffix, lossless):
    graph = av.filter.Graph()
    source = graph.add_buffer(width=64, height=48, format="yuv420p", time_base=MILLISECOND)
    graph.link_nodes(source, graph.add("setfield", flag), graph.add("buffersink")).configure()
    frames = [graph.push(random_frame("yuv420p")) or graph.pull() for _ in range(3)]
    source = clip(".ts", frames=frames, options={"flags": "+ildct"})
    output = copy(source, suffix, lossless=lossless)
    assert all(frame.interlaced_frame for frame in decode(output))
    assert {frame.properties.fields for path in (source, output) for frame in frames_of(path)} == {
        order
    }


@pytest.mark.parametrize("suffix", [".mkv", ".mov", ".webm", ".mp4"])
def test_transparency_is_kept_or_its_loss_is_told(clip, copy, suffix):
    rgba = np.dstack([scene(0), np.full((48, 64), 100, np.uint8)])
    frames = [av.VideoFrame.from_ndarray(rgba, "rgba")]
    (frame,) = frames_of(
        copy(clip(".mov", codec="png", pixel_format="rgba", frames=frames), suffix)
    )
    if suffix == ".mp4":
        assert "transparency is not kept" in copy.notes
    else:
        np.testing.assert_allclose(frame.alpha / frame.picture.peak, 100 / 255, atol=0.01)
    assert cv2.PSNR(to_display(frame, (0, frame.picture.peak)), scene(0)) > 28


def test_a_size_change_is_scaled_in_a_video_and_kept_in_images(tmp_path, clip, copy):
    parts = [clip(".ts", 3, size=size).read_bytes() for size in ((64, 48), (128, 96), (48, 48))]
    (joined := tmp_path / "joined.ts").write_bytes(b"".join(parts))
    frames = decode(copy(joined, ".mp4"))
    assert [round(frame.time * 25) for frame in frames] == list(range(9))
    assert "changes to 128x96" in copy.notes
    assert cv2.PSNR(rgb_of(frames[3]), scene(0)) > 28
    assert rgb_of(frames[6])[:, :6].max() < 12  # a bar, where the shape is another
    copy(joined, "%d.png")
    assert [decode(tmp_path / f"out{n}.png")[0].width for n in (1, 4, 9)] == [64, 128, 48]
    with pytest.raises(DesaltError, match="write numbered images"):
        copy(joined, ".mkv", lossless=True)


@pytest.mark.parametrize(
    "codec", ["h264", "hevc", "vp9", "av1", "prores", "mpeg4", "mjpeg", "ffv1"]
)
def test_each_codec_can_be_chosen_and_heeds_the_quality(clip, copy, codec):
    frames = [random_frame("yuv420p", 96, 64, seed) for seed in range(3)]
    source = clip(".mkv", size=(96, 64), codec="ffv1", frames=frames)
    written = partial(copy, source, ".mkv", codec=codec, overwrite=True)
    low, high = (written(quality=quality).stat().st_size for quality in (10, 95))
    assert codecs_in(written()) == [codec]
    assert codec == "ffv1" or low < 0.8 * high


def test_8k_works(clip, copy):
    flat = av.VideoFrame.from_ndarray(np.full((6480, 7680), 99, np.uint8), "yuv420p")
    source = clip(".mp4", size=(7680, 4320), frames=[flat], options={"preset": "ultrafast"})
    (frame,) = decode(copy(source, ".mp4"))
    assert (frame.width, frame.height) == (7680, 4320)
