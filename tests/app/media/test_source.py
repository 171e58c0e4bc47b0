import struct
import zlib
from fractions import Fraction
from itertools import islice

import av
import cv2
import numpy as np
import pytest
import tifffile
from desalt.app import DesaltError
from desalt.app.media.pixels.convert import to_display
from desalt.app.media.read.cameras import CameraMode
from desalt.app.media.read.source import open_source

from .clips import make_clip, number_of, scene

GOPS = {"g": "8", "bf": "2", "sc_threshold": "0"}


def write_images(folder, names):
    folder.mkdir(exist_ok=True)
    for number, name in enumerate(names):
        (folder / name).write_bytes(cv2.imencode(".png", scene(number)[..., ::-1])[1].tobytes())
    return folder


def write_stack(path):
    tifffile.imwrite(path, np.stack([scene(number) for number in range(30)]), compression="lzw")
    return path


def write_headless(path):
    stack = np.stack([scene(number) for number in range(30)])
    tifffile.imwrite(path, stack, imagej=True, truncate=True, byteorder=">")
    return path


def write_joined(path):
    """Two broadcasts end to end, so that the clock steps back."""
    frames = [av.VideoFrame.from_ndarray(scene(number)) for number in range(30)]
    halves = (make_clip(path, frames=half).read_bytes() for half in (frames[:15], frames[15:]))
    path.write_bytes(b"".join(halves))
    return path


SOURCES = {
    "mp4": lambda to: make_clip(to / "a.mp4", 30, options=GOPS, sounds=["aac"]),
    "late": lambda to: make_clip(to / "a.mp4", times=range(5000, 6200, 40), options=GOPS),
    "vfr": lambda to: make_clip(to / "a.mkv", times=[n * n + 20 * n for n in range(30)]),
    "ts": lambda to: make_clip(to / "a.ts", 30, options=GOPS),
    "joined": lambda to: write_joined(to / "a.ts"),
    "avi": lambda to: make_clip(to / "a.avi", 30, codec="mpeg4", options=GOPS | {"qmax": "2"}),
    "raw": lambda to: make_clip(to / "a.h264", 30, options=GOPS),
    "folder": lambda to: write_images(to / "scans", [f"s{n}.png" for n in range(30)]),
    "imagej": lambda to: write_headless(to / "a.tif"),
    "stack": lambda to: write_stack(to / "a.TIF"),
}


def identity(frame):
    return frame.index, frame.time, number_of(to_display(frame))


@pytest.mark.parametrize("kind", SOURCES)
def test_a_frame_is_the_same_however_it_was_reached(tmp_path, kind):
    with open_source(SOURCES[kind](tmp_path)) as source:
        info, played = source.info, [identity(frame) for frame in source.frames()]
        assert [number for *_, number in played] == list(range(30))
        assert kind == "vfr" or [index for index, *_ in played] == list(range(30))
        assert (info.width, info.height, info.seekable, info.still) == (64, 48, True, False)
        assert info.start == played[0][1]
        assert info.start + info.duration == pytest.approx(played[-1][1] + 0.04, abs=0.045)
        for place in (29, 0, 17, 8, 7):
            for late in (0, Fraction(1, 100)):
                sought = source.frames(played[place][1] + late)
                assert list(map(identity, islice(sought, 3))) == played[place : place + 3]
        assert list(map(identity, source.frames(Fraction(99)))) == played[-1:]
        assert source.notes == []


@pytest.mark.parametrize("kind", ["mp4", "folder"])
def test_an_interrupt_ends_one_run_only(tmp_path, kind):
    with open_source(SOURCES[kind](tmp_path)) as source:
        frames = source.frames()
        next(frames)
        source.interrupt()
        assert len(list(frames)) < 3
        assert len(list(source.frames())) == 30


@pytest.mark.parametrize("name", ["", "scan*.PNG", "scan%d.PNG", "scan%02d.PNG"])
def test_images_come_in_natural_order(tmp_path, name):
    folder = write_images(tmp_path / "a [b]", ["scan2.PNG", "scan10.PNG", "scan011.PNG"])
    (folder / "notes.txt").write_text("not a picture")
    (folder / "._scan1.PNG").write_text("left by macOS")
    with open_source(str(folder / name), CameraMode(rate=Fraction(10))) as source:
        assert [identity(f) for f in source.frames()] == [(n, Fraction(n, 10), n) for n in range(3)]
        assert source.notes == []


def test_a_broken_image_in_a_folder_is_named_and_the_rest_are_read(tmp_path):
    folder = write_images(tmp_path, ["1.png", "2.png", "3.png"])
    (folder / "2.png").write_bytes((folder / "2.png").read_bytes()[:60])
    with open_source(folder) as source:
        assert [frame.index for frame in source.frames()] == [0, 2]
        assert "2.png" in source.notes[0]


def test_one_image_is_a_still_and_a_file_url_names_it(tmp_path):
    with open_source((write_images(tmp_path, ["a b.png"]) / "a b.png").as_uri()) as source:
        assert source.info.still
        np.testing.assert_array_equal(to_display(next(source.frames())), scene(0))


@pytest.mark.parametrize(
    ("data", "options", "expected"),
    [
        (np.array([[0, 40_000]], ">u2"), {"compression": "lzw"}, [[[0, 40_000]]]),
        (np.array([[0, 200]], "u1"), {"photometric": "miniswhite"}, [[[255, 55]]]),
        (np.array([[False, True]]), {"photometric": "minisblack"}, [[[0, 255]]]),
        (np.array([[0, 0.25, np.nan]], "f4"), {}, [[[0, 16_384, 65_535]]]),  # as an impulse
        (np.array([[-5, 300]], "i2"), {}, [[[0, 305]]]),
        (
            np.arange(6, dtype="u1").reshape(3, 1, 2),
            {"photometric": "rgb", "planarconfig": "separate"},
            [[[0, 1]], [[2, 3]], [[4, 5]]],
        ),
        (
            np.array([[1]], "u1"),
            {"colormap": np.arange(768, dtype="u2").reshape(3, 256)},
            [[[1]], [[257]], [[513]]],
        ),
    ],
)
def test_each_kind_of_tiff_gives_the_right_samples(tmp_path, data, options, expected):
    tifffile.imwrite(tmp_path / "a.tif", data, **options)
    with open_source(tmp_path / "a.tif") as source:
        np.testing.assert_array_equal(next(source.frames()).picture.planes, expected)


def png_header(width, height):
    chunks = b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0), b"IDATxx", b"IEND"
    framed = (struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


def write_sound(path):
    with av.open(str(path), "w") as container:
        stream = container.add_stream("pcm_s16le", 8000, layout="mono")
        frame = av.AudioFrame.from_ndarray(np.zeros((1, 800), np.int16), "s16", "mono")
        frame.sample_rate = 8000
        container.mux(stream.encode(frame))


def write_huge_tiff(path):
    tifffile.imwrite(path, np.zeros((1, 1), np.uint8), metadata=None)
    with tifffile.TiffFile(path, mode="r+") as file:
        for tag in ("ImageWidth", "ImageLength", "RowsPerStrip"):
            file.pages[0].tags[tag].overwrite(60_000)


@pytest.mark.parametrize(
    ("name", "make", "message"),
    [
        ("missing.mp4", lambda path: None, "there is no file"),
        ("empty.mp4", lambda path: path.touch(), "it is empty"),
        ("junk.mp4", lambda path: path.write_bytes(b"junk" * 999), "not a video or image"),
        ("junk.png", lambda path: path.write_bytes(b"junk" * 999), "damaged"),
        ("junk.tif", lambda path: path.write_bytes(b"junk" * 999), "as a TIFF"),
        ("notes.txt", lambda path: path.write_text("some words\n" * 999), "not a video"),
        ("unfinished.mp4", lambda p: p.write_bytes(make_clip(p).read_bytes()[:1200]), "cut short"),
        ("song.wav", write_sound, "has no video: it holds only sound"),
        ("folder", lambda path: path.mkdir(), "holds no images"),
        ("huge.png", lambda path: path.write_bytes(png_header(60_000, 60_000)), "210 megapixels"),
        ("huge.tif", write_huge_tiff, "60000x60000, and the limit is 210 megapixels"),
    ],
)
def test_a_bad_source_is_named_with_the_cause(tmp_path, name, make, message):
    make(tmp_path / name)
    with pytest.raises(DesaltError, match=message) as raised:
        open_source(str(tmp_path / name))
    assert name in str(raised.value)


@pytest.mark.parametrize("in_folder", [False, True])
@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("a.png", png_header(14_000, 14_000), "too small for a 14000x14000 picture"),
        ("a.jpg", png_header(40_000, 5000), "40000x5000, and the limit"),
        ("a.png", b"YUV4MPEG2 H20000 W90000 F25:1\nFRAME\n", "90000x20000, and the limit"),
    ],
)
def test_a_false_size_is_refused_before_ffmpeg_sees_it(
    tmp_path, monkeypatch, in_folder, name, data, message
):
    monkeypatch.delattr(av, "open")
    (tmp_path / name).write_bytes(data)
    with pytest.raises(DesaltError, match=message):
        open_source(tmp_path if in_folder else tmp_path / name)
