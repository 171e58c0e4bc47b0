"""The log, the masks, and the settings in the output's own header."""

import csv
from importlib.metadata import version
from pathlib import Path

import av
import numpy as np
import pytest
import tifffile
from astropy.io import fits
from desalt.app import DesaltError, clean
from desalt.app.errors import UsageError

from ..media.clips import decode, make_clip, times_in
from ..stacks.measurements import spoiled, steps
from .tools import contents, names, run, stop, taken, tape

RECORD = f"desalt {version('desalt')} --filter median"


def rows(path="log.csv"):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_log_and_the_masks_of_a_stack_show_what_was_repaired():
    given = steps("u2", 5)
    given[1:4] = spoiled(given[1:4])
    tifffile.imwrite("=in.tif", given, photometric="minisblack")
    run("=in.tif", "out.tif", filter="median", log="log.csv", masks="masks.tif")
    repaired = given != steps("u2", 5)
    np.testing.assert_array_equal(tifffile.imread("masks.tif"), 255 * repaired)
    assert [(row["frame"], row["file"]) for row in rows()] == [
        (f"{n}", "'=in.tif") for n in range(5)
    ]
    shares = [float(row["repaired_share"]) for row in rows()]
    assert shares == pytest.approx(repaired.mean(axis=(1, 2)), rel=1e-5)


def test_those_of_a_video_have_its_times_and_its_timecode():
    planes = np.full((72, 64), 100, np.uint8)
    planes[10, 20] = planes[48 + 2, 5] = 255  # in Y; and in U, at row 4 and column 5
    frames = [av.VideoFrame.from_ndarray(planes, "yuv420p") for _ in range(3)]
    timecode = {
        "prepare": lambda container, video: container.metadata.update(timecode="01:00:00:24")
    }
    make_clip("in.mkv", codec="ffv1", frames=frames, **timecode)
    run("in.mkv", "out.mp4", filter="median", log="log.csv", masks="masks.mkv")
    assert [row["timecode"] for row in rows()] == ["01:00:00:24", "01:00:01:00", "01:00:01:01"]
    assert times_in("masks.mkv") == times_in("out.mp4")
    marked = np.argwhere(decode("masks.mkv")[2].to_ndarray() == 255).tolist()
    assert marked == [[8, 10], [8, 11], [9, 10], [9, 11], [10, 20]]


@pytest.mark.parametrize("masks", ["masks.mkv", "masks/%03d.png"])
def test_they_are_the_same_after_a_stop(masks):
    how, place = {"log": "log.csv", "masks": masks}, masks.partition("/")[0]
    run(tape(count=70), "out.mkv", **how)
    wanted = [taken(name) for name in ("log.csv", place, "out.mkv")][:2]
    stop("in.mkv", "out.mkv", 80, **how)
    assert run("in.mkv", "out.mkv", resume=True, **how)["resumed"]
    assert [contents("log.csv"), contents(place)] == wanted
    assert names() == ["in.mkv", "log.csv", place, "out.mkv"]


def test_a_batch_has_a_log_and_masks_for_each_source():
    sources = [tape("a.mkv", 2), tape("b.mp4", 3)]
    with pytest.raises(UsageError, match="--log names a folder"):
        clean(sources, "out/", log="log.csv")
    clean(sources, "out/", filter="none", log="logs/", masks="masks/")
    assert (names("masks"), len(rows("logs/b.mp4.csv"))) == (["a.mkv", "b.mp4"], 3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"masks": "in.mkv", "overwrite": True}, "is the input"),
        ({"masks": "./out.mkv"}, "named twice"),
        ({"masks": "masks.gif"}, "cannot be lossless"),
        ({"log": "log.txt"}, r"\.csv"),
        ({"log": "nowhere/log.csv"}, "folder does not exist"),
    ],
)
def test_a_record_that_cannot_be_written_is_refused_before_the_work(options, message):
    with pytest.raises(DesaltError, match=message):
        run(tape(count=2), "out.mkv", **options)
    assert names() == ["in.mkv"]


@pytest.mark.parametrize("own", [{}, {"comment": "Reel 4"}, {"comment": "A", "description": "B"}])
@pytest.mark.parametrize("suffix", [".mp4", ".mov", ".mkv", ".webm", ".avi"])
def test_a_video_names_the_settings_beside_its_own_tags(suffix, own):
    tape(count=2, sounds=[], prepare=lambda container, video: container.metadata.update(own))
    assert run("in.mkv", "out" + suffix, filter="median")["settings"] == "--filter median"
    with av.open("out" + suffix) as container:
        tags = {key.lower(): text.splitlines() for key, text in container.metadata.items()}
    assert any(RECORD in lines for lines in tags.values())
    assert tags["comment"][0] == own.get("comment", RECORD)


@pytest.mark.parametrize("part", [{}, {"duration": 0.04}])
@pytest.mark.parametrize("cards", [1, 24, 25, 26, 27])  # some leave no room in the header
def test_a_fits_file_gains_a_line_of_history(cards, part):
    header = fits.Header([("HISTORY", f"step {n}") for n in range(cards)])
    fits.writeto("in.fits", spoiled(steps("i2", 2)), header, checksum=True)
    run("in.fits", "out.fits", filter="median", **part)
    with fits.open("out.fits") as (out,):
        *earlier, last = out.header["HISTORY"]
        assert (len(earlier), last.startswith(RECORD)) == (cards, True)
        assert out.verify_checksum() == (2 if part else 1)
        np.testing.assert_array_equal(out.data, steps("i2", 2)[0] if part else steps("i2", 2))


def test_no_folder_and_no_password_is_recorded(tmp_path):
    (own := tmp_path / "mine.py").write_text("def denoise(plane, **any):\n    return plane")
    (defects := tmp_path / "map.txt").write_text("desalt-defects 1\nsize 64 48\npixel 9 7\n")
    params = {"model": f"{tmp_path}/a.onnx", "token": "hunter2", "url": "http://ann:hunter2@host"}
    report = run(tape(count=2), "out.mkv", filter=str(own), defects=defects, params=params)
    for told in report["settings"].encode(), Path("out.mkv").read_bytes():
        assert b"--filter mine.py --set model=a.onnx" in told
        assert b"hunter2" not in told
        assert tmp_path.name.encode() not in told
