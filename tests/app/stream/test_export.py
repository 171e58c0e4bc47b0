"""Names, many sources, and what is left when things go wrong."""

import os
import re
import shutil
import threading
from functools import partial

import av
import numpy as np
import pytest
from desalt import app
from desalt.app import DesaltError
from desalt.app.errors import Cancelled, UsageError
from desalt.app.media.write.conform import Conformer
from desalt.app.stream.batch import Batch
from desalt.app.stream.destination import plan
from desalt.app.stream.export import ExportOptions, export
from desalt.app.stream.processor import Processor
from desalt.app.stream.record.outputs import Outputs
from desalt.app.stream.settings import Settings

from ..media.clips import decode, make_clip, numbers_in, random_frame, times_in, wait_until
from ..media.test_source import write_images

clean = partial(app.clean, filter="none")


@pytest.fixture(autouse=True)
def in_its_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    make_clip(tmp_path / "in.mp4", sounds=["aac"])


def files(folder="."):
    return sorted(os.listdir(folder))  # noqa: PTH208


@pytest.mark.parametrize(
    "name",
    [
        "a b",
        "12:30",
        "concat:x",
        "50%done",
        "a%20d",
        "-x",
        "~x",
        "шум 雪",
        "[a]*",
        "x" * 250,
        "caf\udce9",
    ],
)
@pytest.mark.parametrize("suffix", [".MP4", ".Png", ".JPG", ".tif"])
def test_any_file_name_works(tmp_path, name, suffix):
    clean("in.mp4", name + suffix, duration=0.01)
    clean(name + suffix, "again/")
    assert files("again") == [name + suffix]
    assert numbers_in(tmp_path / "again" / (name + suffix)) == [0]


def test_an_existing_file_is_replaced_only_with_consent(tmp_path):
    (tmp_path / "out.mp4").write_text("precious")
    (tmp_path / "out.mp4").chmod(0o600)
    with pytest.raises(DesaltError, match="--overwrite"):
        clean("in.mp4", "out.mp4")
    assert (tmp_path / "out.mp4").read_text() == "precious"
    clean("in.mp4", "out.mp4", overwrite=True)
    assert (len(decode("out.mp4")), (tmp_path / "out.mp4").stat().st_mode & 0o777) == (10, 0o600)
    assert files() == ["in.mp4", "out.mp4"]


@pytest.mark.parametrize("output", ["in.mp4", "./", "soft.mp4", "hard.mp4"])
def test_the_input_is_never_overwritten_under_any_name(tmp_path, output):
    (tmp_path / "soft.mp4").symlink_to("in.mp4")
    (tmp_path / "hard.mp4").hardlink_to("in.mp4")
    with pytest.raises(DesaltError, match="is the input"):
        clean("in.mp4", output, overwrite=True)


@pytest.mark.parametrize("output", ["scans", "scans/%d.png", "scans/2.png"])
def test_input_images_are_never_overwritten(tmp_path, output):
    write_images(tmp_path / "scans", ["1.png", "2.png"])
    with pytest.raises(DesaltError, match="is the input"):
        clean("scans", output, overwrite=True)
    assert files("scans") == ["1.png", "2.png"]


@pytest.mark.parametrize(
    ("output", "options", "error", "message"),
    [
        ("nowhere/a.mp4", {}, DesaltError, "its folder does not exist"),
        ("in.mp4/a.mp4", {}, DesaltError, "cannot write"),
        ("a.png", {}, DesaltError, "number them, as in a%04d.png"),
        ("a.mp4", {"start": 9}, DesaltError, "ends before the --start"),
        ("new/%d.png", {"start": 9}, DesaltError, "ends before the --start"),
        ("a.xyz", {}, UsageError, r"must end in one of \.mp4"),
        ("a.gif", {"lossless": True}, UsageError, "GIF cannot be lossless"),
        ("a.webm", {"codec": "h264"}, UsageError, "choose from vp9, av1"),
        ("a.mp4", {"codec": "h265"}, UsageError, "choose from h264, hevc"),
        ("a.mp4", {"quality": 0}, UsageError, "from 1 to 100"),
        ("a.mp4", {"quality": 50, "lossless": True}, UsageError, "contradict"),
        ("a.mp4", {"duration": float("nan")}, UsageError, "more than 0"),
        ("a.mp4", {"size": "big"}, UsageError, "WIDTHxHEIGHT"),
        ("a.mp4", {"rate": "1/0"}, UsageError, "frames a second"),
    ],
)
def test_a_request_that_cannot_be_met_leaves_nothing(output, options, error, message):
    with pytest.raises(error, match=message):
        clean("in.mp4", output, **options)
    assert files() == ["in.mp4"]


def test_numbered_images_make_the_same_clip_again():
    assert "sound track 1" in clean("in.mp4", "frames/f%03d.png")["files"][0]["notes"][0]
    assert files("frames") == [f"f{n:03}.png" for n in range(1, 11)]
    with pytest.raises(DesaltError, match="exists already"):
        clean("in.mp4", "frames/f%03d.png")
    for source in ("frames", [f"frames/{name}" for name in reversed(files("frames"))]):
        clean(source, "again.mp4", rate=10, overwrite=True)
        assert numbers_in("again.mp4") == list(range(10))
        assert times_in("again.mp4") == list(range(0, 1000, 100))


def test_a_folder_of_images_keeps_its_names(tmp_path):
    write_images(tmp_path / "scans", ["p2.png", "p10.png"])
    clean("scans", "cleaned")
    assert {name: numbers_in(f"cleaned/{name}") for name in files("cleaned")} == {
        "p2.png": [0],
        "p10.png": [1],
    }


def test_one_failure_does_not_stop_the_rest(tmp_path):
    (tmp_path / "broken.ts").write_text("junk")
    make_clip(tmp_path / "tape.ts")
    with pytest.raises(DesaltError, match=r"broken\.ts"):
        clean(["*.ts", "in.mp4"], "cleaned/")
    assert files("cleaned") == ["in.mp4", "tape.mp4"]


def test_two_sources_may_not_share_an_output(tmp_path):
    make_clip(tmp_path / "in.ts")
    with pytest.raises(UsageError, match="would both become"):
        clean(["in.mp4", "in.ts"], "cleaned/", overwrite=True)
    with pytest.raises(UsageError, match="need a folder"):
        clean(["in.mp4", "in.ts"], "out.mp4")


@pytest.mark.parametrize("suffix", [".mp4", ".mkv", ".avi"])
def test_a_truncated_file_keeps_what_is_there_and_says_so(tmp_path, suffix):
    frames = [random_frame("yuv420p", seed=seed) for seed in range(50)]
    options = {"movflags": "faststart"} if suffix == ".mp4" else {}
    cut = make_clip(
        tmp_path / f"cut{suffix}", codec="mpeg4", frames=frames, container_options=options
    )
    os.truncate(cut, cut.stat().st_size * 2 // 3)
    (report,) = clean(cut, "out.mp4")["files"]
    assert any("is cut short" in note and "of 2.00 s" in note for note in report["notes"])
    assert 10 < len(decode("out.mp4")) == report["frames"] < 50


def test_a_truncated_tiff_keeps_its_whole_pages_and_says_so(tmp_path):
    clean("in.mp4", "stack.tif")
    os.truncate("stack.tif", (tmp_path / "stack.tif").stat().st_size * 55 // 100)
    (report,) = clean("stack.tif", "out.mp4")["files"]
    assert numbers_in("out.mp4") == list(range(5))
    assert "stack.tif is cut short" in report["notes"][0]


@pytest.mark.parametrize("start", [None, 0.1])
def test_damaged_packets_cost_only_themselves(tmp_path, start):
    source = make_clip(tmp_path / "hurt.mp4", 20, options={"g": "1"}, sounds=["aac"])
    with av.open(str(source)) as container:
        packets = [packet for packet in container.demux() if packet.size]
        hurt = [[p for p in packets if p.stream.type == kind][9] for kind in ("video", "audio")]
    with source.open("r+b") as file:
        for packet in hurt:
            file.seek(packet.pos)
            file.write(b"\xff" * packet.size)
    (report,) = clean(source, "out.webm", start=start)["files"]
    assert numbers_in("out.webm") == [n for n in range(2 if start else 0, 20) if n != 9]
    assert sum("damaged packets" in note for note in report["notes"]) == 2


@pytest.mark.parametrize("output", ["out.mp4", "out.tif", "out%d.png"])
def test_a_cancel_keeps_the_old_file_and_says_where_the_new_frames_are(
    tmp_path, monkeypatch, output
):
    cancel, release, push = threading.Event(), threading.Event(), Processor.push

    def stall(processor, frame):
        if frame.index == 40:
            release.wait()
        return push(processor, frame)

    def watch(progress):
        if progress.frames == 40:
            assert progress.share == pytest.approx(0.8)
            cancel.set()

    monkeypatch.setattr(Processor, "push", stall)
    (old := tmp_path / output.replace("%d", "1")).write_text("precious")
    source = make_clip(tmp_path / "long.mp4", 50)
    with pytest.raises(Cancelled, match="what was cleaned so far is in") as raised:
        export(source, output, Settings("none"), ExportOptions(overwrite=True), watch, cancel)
    release.set()
    assert old.read_text() == "precious"
    kept = str(raised.value).split(" is in ")[1]
    assert ".partial" in kept
    assert clean(kept, "check.mp4")["frames"] >= 10


@pytest.mark.parametrize(("stage", "step"), [(Processor, "push"), (Conformer, "__call__")])
def test_a_fault_on_any_thread_reaches_the_caller_and_ends_them_all(monkeypatch, stage, step):
    before = set(threading.enumerate())
    monkeypatch.setattr(stage, step, lambda *arguments: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        clean("in.mp4", "out.mp4")
    assert files() == ["in.mp4"]
    wait_until(lambda: set(threading.enumerate()) <= before)


def test_reading_waits_for_a_slow_writer(tmp_path, monkeypatch):
    flat = av.VideoFrame.from_ndarray(np.zeros((1620, 1920), np.uint8), "yuv420p")
    source = make_clip(tmp_path / "big.mkv", size=(1920, 1080), codec="mpeg4", frames=[flat] * 30)
    filtered, cancel, push = [], threading.Event(), Processor.push
    polls = iter(range(10))

    def count(processor, frame):
        filtered.append(frame.index)
        return push(processor, frame)

    def stall(*arguments):
        cancel.wait()
        raise DesaltError("stalled")

    def watch(progress):
        if filtered and next(polls, None) is None:
            cancel.set()

    monkeypatch.setattr(Processor, "push", count)
    monkeypatch.setattr(Conformer, "__call__", stall)
    with pytest.raises(DesaltError):
        export(source, "out.mp4", Settings("none"), None, watch, cancel)
    assert len(filtered) < 10


def test_a_shorter_run_leaves_no_frames_of_a_longer_one(tmp_path):
    clean("in.mp4", "out/%02d.png")
    (tmp_path / "out/50.png").touch()
    (report,) = clean("in.mp4", "out/%02d.png", duration=0.12, overwrite=True)["files"]
    assert files("out") == ["01.png", "02.png", "03.png", "50.png"]
    assert "04.png to 10.png, from an earlier and longer run, were deleted" in report["notes"]
    assert "such as 50.png" in report["notes"][-1]


@pytest.mark.parametrize("output", ["out/a.mkv", "out/a.tif", "out/%d.png"])
def test_a_folder_that_is_deleted_ends_the_run_and_no_file_is_named(tmp_path, monkeypatch, output):
    add = Outputs.add

    def deleting(outputs, item):
        if outputs.frames == 5:
            shutil.rmtree("out", ignore_errors=True)
        add(outputs, item)

    (tmp_path / "out").mkdir()
    monkeypatch.setattr(Outputs, "add", deleting)
    batch = Batch(Settings("none"), ExportOptions())
    outcome = batch.clean(*plan(["in.mp4"], output, batch.options.encoding))
    assert re.fullmatch("cannot write .*: its folder was deleted( or moved)?", str(outcome.error))
    assert outcome.report.frames == 0
