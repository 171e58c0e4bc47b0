"""Frames that go missing are counted and named."""

import os
from pathlib import Path
from threading import Thread

import av
import pytest
from desalt.app import DesaltError, clean
from desalt.app.media.read.source import open_source

from .clips import make_clip, random_frame
from .test_source import write_images

KINDS = {
    ".y4m": {"codec": "wrapped_avframe"},
    ".ts": {"options": {"tune": "zerolatency"}},
    ".nut": {"codec": "rawvideo"},
    ".mkv": {"codec": "ffv1", "container_options": {"live": "1"}},
    ".gif": {"codec": "gif", "pixel_format": "rgb8"},
}


@pytest.fixture(autouse=True)
def _in_its_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def notes_of(path, piped):
    if piped:
        os.mkfifo("pipe")
        Thread(target=Path("pipe").write_bytes, args=[Path(path).read_bytes()]).start()
    with open_source("pipe" if piped else path) as source:
        assert sum(1 for _ in source.frames()) > 5
        return " | ".join(source.notes)


@pytest.mark.parametrize("cut", [False, True], ids=["whole", "cut"])
@pytest.mark.parametrize("piped", [False, True], ids=["file", "pipe"])
@pytest.mark.parametrize("suffix", KINDS)
def test_a_source_that_breaks_off_is_told_from_one_that_ends(suffix, piped, cut):
    if piped and os.name != "posix":
        pytest.skip("needs a named pipe")
    layout = KINDS[suffix].get("pixel_format", "yuv420p")
    frames = [random_frame(layout, seed=seed) for seed in range(20)]
    path = make_clip(Path("in" + suffix), frames=frames, **KINDS[suffix])
    if cut:
        os.truncate(path, path.stat().st_size // 2 + 777)
    notes = notes_of(path, piped)
    assert ("cut short" in notes, bool(notes)) == (cut, cut), notes


def test_the_frames_of_damaged_packets_are_counted_and_placed():
    source = make_clip(Path("in.mp4"), 20, options={"g": "1"})
    with av.open(str(source)) as container, source.open("r+b") as file:
        for packet in list(container.demux())[9:11]:
            file.seek(packet.pos)
            file.write(b"\xff" * packet.size)
    (report,) = clean(source, "out.mp4", filter="none")["files"]
    assert (report["frames"], report["missing"]) == (18, 2)
    assert "in.mp4 has a gap at 0.36 s (2 frames missing)" in report["notes"]


def test_a_playlist_on_disk_that_lacks_a_segment_says_so():
    segments = {"hls_time": "0.4", "hls_list_size": "0"}
    make_clip("a.m3u8", 30, options={"g": "10", "sc_threshold": "0"}, container_options=segments)
    Path("a1.ts").unlink()
    assert clean("a.m3u8", "out.mp4", filter="none")["missing"] == 10


@pytest.mark.parametrize("name", ["in.ts", "scans"])
def test_a_source_that_is_still_growing_says_so(name):
    data = make_clip(Path("in.ts")).read_bytes()
    write_images(Path("scans"), ["1.png", "2.png"])
    with open_source(name) as source:
        Path("in.ts").write_bytes(2 * data)
        Path("scans/3.png").write_bytes(Path("scans/1.png").read_bytes())
        list(source.frames())
        assert "still growing" in source.notes[-1]


def test_dicom_is_refused_by_name():
    Path("loop").write_bytes(
        bytes(128)
        + b"DICM"
        + make_clip(Path("a.mjpeg"), codec="mjpeg", pixel_format="yuvj420p").read_bytes()
    )
    with pytest.raises(DesaltError, match="loop is a DICOM file"):
        open_source("loop")
