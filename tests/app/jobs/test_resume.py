"""A job that is stopped and resumed ends as the unbroken one does."""

import json
import os
import shutil
from fractions import Fraction
from pathlib import Path
from threading import Event

import numpy as np
import pytest
import tifffile
from astropy.io import fits
from desalt.app import DesaltError, clean
from desalt.app.errors import Cancelled, UsageError
from desalt.app.media.write import image_output
from desalt.app.stream.export import ExportOptions, can_resume, discard, export
from desalt.app.stream.jobs.folder import JobFolder
from desalt.app.stream.settings import Settings

from ..media.clips import decode, numbers_in, random_frame, rgb_of
from .tools import Trailing, contents, names, run, stop, taken, tape


def with_chapters(container, video):
    chapter = {"id": 1, "start": 0, "end": 2, "time_base": Fraction(1), "metadata": {"title": "A"}}
    container.set_chapters([chapter])
    container.metadata.update(title="Tape", timecode="01:00:00:00")


def test_no_join_shows():
    tape()
    run("in.mkv", "out.mkv", lossless=True, params={"memory": 12})
    given = [frame.to_ndarray().astype(float) for frame in decode("in.mkv")]
    for n, frame in enumerate(decode("out.mkv")):
        wanted = np.mean(given[max(0, n - 12) : n + 3], 0).astype(np.uint8)
        np.testing.assert_array_equal(frame.to_ndarray(), wanted)


def test_a_part_is_from_its_first_frame_as_it_is_within_the_whole():
    how = {"lossless": True, "params": {"memory": 12}}
    run(tape(), "all.mkv", **how)
    run("in.mkv", "part.mkv", start=1.33, **how)
    np.testing.assert_array_equal(
        *([*map(rgb_of, decode(n))][-97:] for n in ("all.mkv", "part.mkv"))
    )
    assert len(decode("part.mkv")) == 97


@pytest.mark.parametrize(
    ("suffix", "options"),
    [
        *((suffix, {"lossless": True}) for suffix in (".mkv", ".mp4", ".mov", ".avi", ".webm")),
        (".mp4", {"lossless": True, "start": 0.5, "duration": 4}),
        (".mkv", {"lossless": True, "noise": "salt-pepper:0.1", "seed": 3}),
        *((".mkv", {"codec": name}) for name in ("h264", "hevc", "vp9", "prores", "mjpeg")),
        (".mp4", {"codec": "hevc", "lossless": True}),
        (".mp4", {"codec": "av1"}),
        (".avi", {}),
        (".gif", {}),
        (".ser", {"noise": "random:0.1"}),
    ],
    ids=str,
)
def test_a_video_ends_as_the_unbroken_one_does(suffix, options):
    output, exact = "out" + suffix, options.get("lossless", False)
    whole = run(tape(size=(64, 64)), output, **options)
    pushes, wanted = Trailing.pushes, taken(output, pictures=exact)
    assert "--resume" in stop("in.mkv", output, pushes // 2, **options)
    stop("in.mkv", output, 55, resume=True, **options)
    report = run("in.mkv", output, resume=True, **options)
    assert Trailing.pushes < 0.6 * pushes
    assert contents(output, pictures=exact) == wanted
    assert names() == ["in.mkv", output]
    assert report["resumed"] >= 40
    for key in "frames", "notes", "psnr_restored", "repaired_share":
        assert report[key] == pytest.approx(whole[key])


@pytest.mark.parametrize("suffix", [".mkv", ".mp4"])
@pytest.mark.parametrize(
    "source",
    [
        {"prepare": with_chapters},
        {"times": [*range(2000, 4000, 40), *range(7000, 9400, 30)]},
        {"path": "in.ts", "times": range(9000, 14_200, 40)},
        {"path": "in.h264", "sounds": []},
        {"path": "in.mp4", "context": {"sample_aspect_ratio": Fraction(10, 11)}},
    ],
    ids=["chapters", "late-and-uneven", "broadcast", "untimed", "wide"],
)
def test_times_tracks_and_headers_are_as_from_one_run(suffix, source):
    source, output = tape(**source), "out" + suffix
    run(source, output, lossless=True)
    wanted = taken(output)
    stop(source, output, 120, lossless=True)
    assert run(source, output, lossless=True, resume=True)["resumed"]
    assert contents(output) == wanted


def test_later_segments_are_brought_to_the_size_of_the_first_frame():
    parts = [
        tape(f"{n}.ts", 50, size=size, sounds=[]) for n, size in enumerate([(64, 48), (96, 72)])
    ]
    Path("in.ts").write_bytes(b"".join(Path(part).read_bytes() for part in parts))
    Path("fails.py").write_text(
        "import os\ndef denoise(plane):\n    assert len(plane) != 72 or os.path.exists('mended')\n"
        "    return plane"
    )
    with pytest.raises(DesaltError, match="--resume"):
        run("in.ts", "out.mkv", filter="fails.py")
    Path("mended").touch()
    assert run("in.ts", "out.mkv", filter="fails.py", resume=True)["resumed"] == 40
    assert {frame.width for frame in decode("out.mkv")} == {64}
    assert numbers_in("out.mkv") == [*range(50)] * 2


def stacks():
    planes = np.random.default_rng(0).normal(100, 9, (2, 45, 16, 24)).astype("f4")
    tifffile.imwrite("in.tif", planes.swapaxes(0, 1), imagej=True, metadata={"axes": "TCYX"})
    fits.writeto("in.fits", planes.reshape(90, 16, 24), fits.Header({"EXPTIME": 2}))
    for folder, images in ("scans", planes.reshape(90, 16, 24)), ("stacks", planes):
        Path(folder).mkdir()
        for number, image in enumerate(images):
            tifffile.imwrite(f"{folder}/{number}.tif", image.astype("u2"), compression="zlib")


@pytest.mark.parametrize(
    ("source", "output", "result"),
    [
        ("in.tif", "out.tif", "out.tif"),
        ("in.fits", "out.fits", "out.fits"),
        ("scans", "out.fits", "out.fits"),
        ("scans", "out/", "out"),
        ("stacks", "out/", "out"),
        ("in.fits", "out/%03d.fits", "out"),
    ],
)
def test_images_and_stacks_end_as_the_unbroken_ones_do(source, output, result):
    stacks()
    before = names()
    run(source, output)
    wanted = taken(result)
    stop(source, output, 90)
    assert run(source, output, resume=True)["resumed"] >= 40
    assert contents(result) == wanted
    assert names() == sorted([*before, result])
    Trailing.pushes = 0
    assert (run(source, output, resume=True)["skipped"], Trailing.pushes) == (True, 0)


def test_a_stop_while_the_images_move_into_place_loses_none(monkeypatch):
    def move(working, final, moved=image_output.move_into_place):
        if final.name == "060.png":
            raise OSError(5, "the disk has failed")
        moved(working, final)

    with monkeypatch.context() as patch:
        patch.setattr(image_output, "move_into_place", move)
        with pytest.raises(DesaltError, match="disk has failed"):
            run(tape(), "out/%03d.png")
    assert run("in.mkv", "out/%03d.png", resume=True)["resumed"] == 130
    assert names("out") == [f"{n:03}.png" for n in range(1, 131)]


@pytest.mark.parametrize("harm", ["cut", "deleted", "receipt"])
def test_what_was_lost_meanwhile_is_done_again(harm):
    frames = [random_frame("yuv420p", seed=seed) for seed in range(130)]
    run(tape(codec="ffv1", frames=frames), "out.mkv", lossless=True)
    wanted, partial = taken("out.mkv"), Path("out.partial.mkv")
    stop("in.mkv", "out.mkv", 150, lossless=True)
    if harm == "cut":
        os.truncate(partial, partial.stat().st_size // 2)
    elif harm == "deleted":  # and another job has taken its name
        partial.unlink()
        stop("in.mkv", "out.mkv", 150, lossless=True, params={"memory": 1})
    else:
        Path("out.mkv.partial.job/000001.receipt").write_text("{")
    run("in.mkv", "out.mkv", lossless=True, resume=True)
    assert contents("out.mkv") == wanted


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"filter": "median"}, "the filter was trailing, and is now median"),
        ({"params": {"memory": 3}}, "parameters was none, and is now memory=3"),
        ({"noise": "random:0.1"}, "the added noise"),
        ({"defects": "map.txt"}, "the defect map has changed"),
        ({"start": 1}, "--start was none"),
        ({"quality": 50}, "--quality was none, and is now 50"),
        ({"masks": "masks.mkv"}, "--masks"),
        ({}, "the source has changed"),
    ],
)
def test_another_job_is_refused_with_what_differs(change, message):
    Path("map.txt").write_text("desalt-defects 1\nsize 64 48\npixel 9 7\n")
    stop(tape(), "out.mkv", 90)
    before = contents("out.mkv.partial.job")
    if not change:
        tape(count=131)
    with pytest.raises(DesaltError, match=message):
        run("in.mkv", "out.mkv", resume=True, **change)
    assert contents("out.mkv.partial.job") == before


def test_a_job_of_a_later_format_or_in_use_is_left_alone():
    stop(tape(), "out.mkv", 90)
    other = JobFolder(Path("out.mkv.partial.job"))
    other.lock()
    with pytest.raises(DesaltError, match="another desalt is at work"):
        run("in.mkv", "out.mkv", resume=True)
    other.unlock()
    state = other.path / "job.json"
    state.write_text(json.dumps(json.loads(state.read_text()) | {"desalt-job": 2}))
    with pytest.raises(DesaltError, match="from a newer desalt"):
        run("in.mkv", "out.mkv", resume=True)
    assert Path("out.partial.mkv").exists()


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("{", "// a comment\n{"),
        ('"desalt-job": 1', '"desalt-job": "1"'),
        ('"publishing"', '"published"'),
        ('"partials": [', '"partials": [7, '),
    ],
)
def test_a_damaged_job_is_named_and_kept_and_bars_no_new_one(old, new):
    stop(tape(), "out.mkv", 90)
    state = Path("out.mkv.partial.job/job.json")
    state.write_text(state.read_text().replace(old, new, 1))
    before = contents(state.parent)
    with pytest.raises(DesaltError, match=r"partial\.job has a job\.json that is damaged"):
        run("in.mkv", "out.mkv", resume=True)
    assert run("in.mkv", "out.mkv")["frames"] == 130
    assert contents(state.parent) == before


def test_without_resume_it_starts_again_and_says_so():
    stop(tape(), "out.mkv", 90)
    report = run("in.mkv", "out.mkv")
    assert (report["resumed"], "--resume would have" in report["notes"][0]) == (0, True)
    assert names() == ["in.mkv", "out.mkv", "out.partial.mkv"]


def test_a_folder_of_videos_is_a_batch_whose_finished_files_are_passed_over():
    Path("tapes").mkdir()
    for name in "a.mkv", "b.mp4", "c.avi":
        tape(f"tapes/{name}", 50)
    Path("tapes/notes.txt").touch()
    stop("tapes", "out", 150, lossless=True)
    files = clean("tapes", "out", filter="trailing", lossless=True, resume=True)["files"]
    assert [(each["skipped"], each["resumed"]) for each in files] == [
        (True, 0),
        (False, 20),
        (True, 0),
    ]
    assert names("out") == ["a.mkv", "b.mp4", "c.avi"]


def test_an_output_of_other_settings_is_not_taken_for_finished():
    run(tape(count=5), "out.mp4")
    with pytest.raises(DesaltError, match="made with --filter trailing, and not --filter median"):
        run("in.mkv", "out.mp4", filter="median", resume=True)
    how = {"filter": "median", "resume": True, "overwrite": True}
    assert [run("in.mkv", "out.mp4", **how)["skipped"] for _ in range(2)] == [False, True]
    shutil.copy("in.mkv", "other.mkv")
    with pytest.raises(DesaltError, match="no record"):
        run("in.mkv", "other.mkv", resume=True)
    os.utime("out.mp4", (0, 0))
    with pytest.raises(DesaltError, match="the source has changed"):
        run("in.mkv", "out.mp4", filter="median", resume=True)


@pytest.mark.parametrize(
    ("option", "name", "text"),
    [
        ("defects", "map.txt", "desalt-defects 1\nsize 64 48\npixel 9 7\n"),
        ("edits", "edits.txt", "desalt-edits 1\nsize 64 48\nkeep 0 end 1 1 9 9\n"),
        ("filter", "mine.py", "def denoise(plane):\n    return plane\n"),
    ],
    ids=["defects", "edits", "filter"],
)
def test_an_output_older_than_its_map_edits_or_filter_is_not_finished(option, name, text):
    Path(name).write_text(text)
    job = {"source": tape(count=5), "output": "out.mkv", "resume": True, option: name}
    assert [run(**job)["skipped"] for _ in range(2)] == [False, True]
    later = Path("out.mkv").stat().st_mtime + 1
    os.utime(name, (later, later))
    with pytest.raises(DesaltError, match=f"{name} has changed"):
        run(**job)


def test_what_cannot_be_resumed_says_so():
    with pytest.raises(UsageError, match="are for files"):
        run(tape(count=2), "-", resume=True)


def test_the_window_can_pause_cancel_ask_and_discard(monkeypatch):
    job, cancel, pause = (tape(), "out.mkv", Settings("trailing")), Event(), Event()
    push, polls = Trailing.push, iter(range(3))

    def pausing(stage, picture):
        if Trailing.pushes == 60:
            pause.set()
        return push(stage, picture)

    def watch(progress):
        if pause.is_set() and next(polls, None) is None:
            cancel.set()

    monkeypatch.setattr(Trailing, "push", pausing)
    monkeypatch.setattr("desalt.app.stream.pipeline._QUEUE_MEGABYTES", 0)
    with pytest.raises(Cancelled):
        export(*job, ExportOptions(), watch, cancel, pause)
    assert Trailing.pushes < 70
    assert can_resume(*job, ExportOptions())
    assert not can_resume(*job, ExportOptions(start=1))
    discard("out.mkv")
    assert names() == ["in.mkv"]
