"""`desalt inspect`, with stunts in the place of `auto` and `dust`."""

import json
import shlex
from fractions import Fraction

import cv2
import numpy as np
import pytest
from desalt.app.frame import Frame
from desalt.app.inspection import sampling, words
from desalt.app.inspection.estimate import Estimate
from desalt.filters.picture import Picture

from ..cli.shell import desalt
from ..gui.footage import picture, read_clip, write_clip
from ..stream import stunts

pytestmark = pytest.mark.usefixtures("understudies")


@pytest.fixture
def understudies(monkeypatch):
    stunts.replace_auto(monkeypatch)


def inspected(capsys, *sources):
    status, printed, _ = desalt(capsys, "inspect", *sources, "--json")
    return status, json.loads(printed)


def test_it_tells_what_and_where_and_its_command_removes_it(tmp_path, capsys):
    frames = [picture(number) for number in range(600)]
    for frame in frames[400:]:
        frame[20:23, 30:33] = 0
    clip = write_clip(tmp_path / "old film.mkv", frames)
    status, printed, _ = desalt(capsys, "inspect", clip)
    assert status == 0
    assert "64x48, 8-bit RGB, 25 fps, progressive, 0:24 long (600 frames)" in printed
    assert "Film dirt            in 33% of the frames sampled, near 0:16, 0:18, 0:20" in printed
    assert "Scratches            none found" in printed
    _, report = inspected(capsys, clip)
    assert report["command"] in printed
    assert desalt(capsys, *shlex.split(report["command"])[1:]).status == 0
    output = tmp_path / "old film-clean.mkv"
    assert read_clip(output)[500][1][21, 31].min() > 50
    assert 0.5 < report["files"][0]["estimate"]["bytes"] / output.stat().st_size < 2


@pytest.mark.parametrize(
    ("damage", "flags"),
    [
        ("none", []),
        ("impulses", []),
        ("specks", ["--filter", "dust", "--set", "scratches=false"]),
        ("scratches", ["--filter", "dust"]),
        ("grain", ["--degrain"]),
    ],
)
def test_each_damage_gets_its_remedy(tmp_path, capsys, damage, flags):
    clip = write_clip(tmp_path / "a.mkv", (stunts.damaged(picture(n), damage) for n in range(30)))
    _, report = inspected(capsys, clip)
    assert list(report["files"][0]["damage"]) == [damage] * (damage != "none")
    assert shlex.split(report["command"])[5:] == flags


def test_in_a_folder_of_videos_a_longer_one_costs_no_more_frames(tmp_path, capsys):
    for count in (200, 2000):
        write_clip(tmp_path / f"{count}.mkv", [picture(0, 16, 16)] * count)
    assert [each["frames_sampled"] for each in inspected(capsys, tmp_path)[1]["files"]] == [96, 96]


def test_stills_and_folders_get_outputs_of_their_kind_and_a_bad_source_stops_nothing(
    tmp_path, capsys
):
    (folder := tmp_path / "scan").mkdir()
    for name in ("1.png", "2.png"):
        cv2.imwrite(str(folder / name), picture(0))
    status, report = inspected(capsys, folder, tmp_path / "gone.mp4", folder / "1.png")
    assert (status, "no file" in report["files"][1]["error"]) == (1, True)
    outputs = [shlex.split(line)[4] for line in report["command"].splitlines()]
    assert outputs == [f"{folder}-clean/", str(folder / "1-clean.png")]
    assert sorted(each.name for each in tmp_path.rglob("*")) == ["1.png", "2.png", "scan"]


def test_a_large_picture_is_sampled_in_parts_with_its_chroma_in_step():
    luma = np.arange(2160 * 3840, dtype=np.uint32).reshape(2160, 3840).astype(np.uint16)
    whole = Picture((luma, luma[::2, ::2], luma[::2, ::2]), 65535, "yuv")
    parts = [sampling._cropped(Frame(whole, Fraction(0), Fraction(1), 0), n) for n in range(3)]
    assert len({part.picture.planes[0][0, 0] for part in parts}) == 3
    for part in parts:
        assert (part.picture.width, part.picture.height) == (1920, 1088)
        np.testing.assert_array_equal(part.picture.planes[1], part.picture.planes[0][::2, ::2])


@pytest.mark.parametrize(
    ("seconds", "size", "said"),
    [
        (0.2, 4321, "1 s and 4.3 kB"),
        (754, 123_456_789, "13 min and 120 MB"),
        (9000, 2e9, "2.5 h and 2 GB"),
    ],
)
def test_a_cost_is_given_roughly(seconds, size, said):
    assert words.cost(Estimate(seconds, size)) == f"about {said}"
