"""With the filter `none`, what comes out is what went in."""

import struct
from fractions import Fraction
from functools import partial

import av
import cv2
import numpy as np
import pytest
import tifffile
from desalt.app import DesaltError, clean
from desalt.app.media.convert import to_display
from desalt.app.media.source import open_source
from PIL import Image, ImageOps

from ..media.clips import (
    MILLISECOND,
    beep_time,
    codecs_in,
    decode,
    make_clip,
    numbers_in,
    random_frame,
    rgb_of,
    scene,
    times_in,
)

VIDEOS = [".mp4", ".mkv", ".mov", ".webm", ".avi"]


@pytest.fixture
def copy(tmp_path):
    def copy(source, suffix, **options):
        output = tmp_path / f"out{suffix}"
        copy.notes = " | ".join(
            clean(source, output, filter="none", **options)["files"][0]["notes"]
        )
        return output

    return copy


@pytest.fixture
def clip(tmp_path):
    return lambda suffix, *arguments, **options: make_clip(
        tmp_path / f"in{suffix}", *arguments, **options
    )


def frames_of(path):
    with open_source(path) as source:
        return list(source.frames())


def assert_same_samples(before, after):
    for one, other in zip(frames_of(before), frames_of(after), strict=True):
        assert one.picture.layout == other.picture.layout
        planes = zip(
            (*one.picture.planes, one.alpha), (*other.picture.planes, other.alpha), strict=True
        )
        for plane, its_copy in planes:
            np.testing.assert_array_equal(plane, its_copy)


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


@pytest.mark.parametrize(("dtype", "error"), [("u2", 0), ("i2", 0), ("i4", 0), ("f4", 0.02)])
def test_a_tiff_stack_keeps_its_pages_type_and_resolution(tmp_path, copy, dtype, error):
    stack = (
        np.random.default_rng(0).uniform(0 if dtype == "u2" else -900, 900, (5, 8, 9)).astype(dtype)
    )
    tifffile.imwrite(tmp_path / "in.tif", stack, resolution=(300, 300))
    with tifffile.TiffFile(copy(tmp_path / "in.tif", ".tif")) as written:
        assert (written.asarray().dtype, written.pages[0].resolution) == (dtype, (300, 300))
        np.testing.assert_allclose(written.asarray(), stack, atol=error, rtol=0)
    assert ("65,536 levels" in copy.notes) == bool(error)
    if error:
        with pytest.raises(DesaltError, match="do not fit in 16 bits"):
            copy(tmp_path / "in.tif", ".tiff", lossless=True)


@pytest.mark.parametrize("suffix", [".mp4", ".mkv", ".mov", ".webm"])
def test_a_variable_rate_and_a_late_start_are_kept(clip, copy, suffix):
    times = np.cumsum([3000, *np.random.default_rng(0).integers(5, 300, 29)]).tolist()
    output = copy(clip(".mkv", times=times, sounds=["flac"], beep=4), suffix)
    assert times_in(output) == times
    assert numbers_in(output) == list(range(30))
    assert beep_time(output) == pytest.approx(4, abs=0.005)


@pytest.mark.parametrize("suffix", [".avi", ".gif"])
def test_formats_with_no_late_start_keep_the_spacing(clip, copy, suffix):
    times = [0, 40, 60, 500, 530, 900]
    assert times_in(copy(clip(".mp4", times=[3000 + time for time in times]), suffix)) == times


@pytest.mark.parametrize("count", range(12, 17))
def test_the_last_frame_survives_wherever_a_fragment_ends(clip, copy, count):
    assert numbers_in(copy(clip(".mkv", count), ".mp4")) == list(range(count))


def test_frames_that_an_edit_list_hides_stay_out(clip, copy):
    source = clip(".mp4", times=range(-120, 280, 40), container_options={"use_editlist": "1"})
    assert numbers_in(copy(source, ".mp4")) == numbers_in(source) == list(range(3, 10))


@pytest.mark.parametrize("suffix", VIDEOS)
@pytest.mark.parametrize("kind", [".mkv", ".ts"])
def test_every_sound_track_stays_in_sync(clip, copy, kind, suffix):
    source = clip(kind, 20, sounds=["aac", "ac3", "libopus"])
    output = copy(source, suffix)
    for track in range(3):
        lag, lag_before = (beep_time(p, track) - decode(p)[0].time for p in (output, source))
        assert lag == pytest.approx(lag_before, abs=0.05 if suffix == ".avi" else 0.008)


@pytest.mark.parametrize(
    ("suffix", "codecs"),
    [
        (".mp4", ["h264", "aac", "aac"]),
        (".mkv", ["h264", "aac", "mp2"]),
        (".webm", ["vp9", "opus", "opus"]),
        (".gif", ["gif"]),
    ],
)
def test_sound_is_copied_where_it_can_be_and_the_rest_is_told(clip, copy, suffix, codecs):
    assert codecs_in(copy(clip(".mkv", sounds=["aac", "mp2"]), suffix)) == codecs
    assert ("(aac)" in copy.notes) == ("aac" not in codecs)
    assert ("(mp2)" in copy.notes) == ("mp2" not in codecs)


def add_extras(container, video):
    container.metadata["title"] = "Été 1987"
    container.streams.audio[0].metadata["language"] = "fra"
    chapters = [(0, 1000, "One"), (1000, 2000, "Two")]
    container.set_chapters(
        [
            {
                "id": start + 1,
                "start": start,
                "end": end,
                "time_base": MILLISECOND,
                "metadata": {"title": title},
            }
            for start, end, title in chapters
        ]
    )
    text = container.add_mux_stream("subrip", time_base=MILLISECOND)
    for time, line in (100, "Bonjour"), (1500, "Voilà"):
        packet = av.Packet(line.encode())
        packet.stream, packet.time_base = text, MILLISECOND
        packet.pts, packet.dts, packet.duration = time, time, 300
        yield packet


def extras_in(path):
    with av.open(str(path)) as container:
        lines = [
            (round(packet.pts * packet.time_base * 1000), line.dialogue.decode())
            for packet in container.demux(subtitles=0)
            if packet.size
            for line in packet.decode()
        ]
        chapters = [
            (c["start"] * c["time_base"], c["metadata"]["title"]) for c in container.chapters()
        ]
        return container.metadata["title"], container.streams.audio[0].language, chapters, lines


@pytest.mark.parametrize(
    "suffixes", [[".mkv"], [".webm"], [".mov"], [".mp4", ".mkv"], [".mp4", ".m4v"]]
)
def test_subtitles_chapters_and_metadata_are_kept(clip, copy, suffixes):
    path = clip(".mkv", 50, sounds=["libopus"], prepare=add_extras)
    for suffix in suffixes:
        path = copy(path, suffix)
        chapters, lines = [(0, "One"), (1, "Two")], [(100, "Bonjour"), (1500, "Voilà")]
        assert extras_in(path) == ("Été 1987", "fra", chapters, lines)
        assert "not kept" not in copy.notes


def test_what_a_format_has_no_place_for_is_told(clip, copy):
    copy(clip(".mkv", 50, sounds=["ac3"], prepare=add_extras), ".avi")
    assert "subtitle track 2" in copy.notes
    assert "the chapters" in copy.notes


@pytest.mark.parametrize("suffix", [".mp4", ".mkv"])
def test_start_and_duration_cut_every_track(clip, copy, suffix):
    source = clip(".mkv", 50, sounds=["libopus"], beep=1.4, prepare=add_extras, options={"g": "8"})
    output = copy(source, suffix, start=1.2, duration=0.6)
    first = times_in(output)[0]
    assert first < 30
    assert numbers_in(output) == list(range(30, 45))
    assert beep_time(output) - first / 1000 == pytest.approx(0.2, abs=0.008)
    assert extras_in(output)[2:] == ([(0, "Two")], [(300 + first, "Voilà")])
    with av.open(str(output)) as container:
        assert container.duration / av.time_base == pytest.approx(0.6, abs=0.06)


def test_cover_art_is_kept_and_not_taken_for_the_video(clip, copy):
    def add_cover(container, video):
        container.add_attachment(
            "cover.png", "image/png", cv2.imencode(".png", scene(9))[1].tobytes()
        )

    path = clip(".mkv", prepare=add_cover)
    for suffix in (".mp4", ".mkv"):
        path = copy(path, suffix)
        assert codecs_in(path) == ["h264", "png"]
        assert numbers_in(path) == list(range(10))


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


def test_ffv1_keeps_the_pixel_aspect_in_its_frames(clip, copy):
    source = clip(".mp4", context={"sample_aspect_ratio": Fraction(10, 11)})
    output = copy(source, ".mkv", codec="ffv1")
    assert (frames_of(output)[0].look.pixel_aspect, copy.notes) == (Fraction(10, 11), "")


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
    source = clip(".mp4", 2, codec="libx265", pixel_format="yuv420p10le", options=options)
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
    assert {frame.look.fields for path in (source, output) for frame in frames_of(path)} == {order}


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
