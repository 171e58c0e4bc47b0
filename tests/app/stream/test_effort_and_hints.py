"""What `desalt clean` decides for a blind filter, and what it passes on from one."""

import json
import subprocess
from fractions import Fraction
from itertools import count
from threading import Event

import numpy as np
import pytest
from desalt.app import clean
from desalt.app.cli import main
from desalt.app.frame import Frame, Properties
from desalt.app.stream.colour import quick_rgb
from desalt.app.stream.effort import Governor
from desalt.app.stream.export import export
from desalt.app.stream.fields import FieldByField
from desalt.app.stream.hints import leftovers
from desalt.app.stream.settings import Settings
from desalt.filters import registry
from desalt.filters.metrics import marked_share
from desalt.filters.picture import Picture, to_picture

from ..media.clips import DESALT, decode, desalt, make_clip, scene
from ..media.servers import read_head, send_mjpeg, serve
from .stunts import BLIND, BURSTY, Blind, replace_auto


@pytest.fixture(autouse=True)
def catalog(monkeypatch):
    declared = (*registry.declarations(), BLIND, BURSTY)
    monkeypatch.setattr(registry, "declarations", lambda: declared)
    monkeypatch.setenv("no_proxy", "127.0.0.1")


def run(capsys, *arguments):
    with pytest.raises(SystemExit) as ended:
        main(["clean", *map(str, arguments)])
    return ended.value.code, *capsys.readouterr()


@pytest.mark.parametrize(("params", "sign"), [({}, 2), ({"effort": "realtime"}, 1)])
def test_a_file_gets_best_unless_an_effort_is_named(tmp_path, params, sign):
    output = tmp_path / "out.mkv"
    clean(make_clip(tmp_path / "a.mp4"), output, filter="bursty", params=params, lossless=True)
    assert [frame.to_ndarray()[0, 0] for frame in decode(output)] == [sign] * 10


@pytest.mark.parametrize(
    ("params", "effort"),
    [({}, "realtime"), ({"effort": "best"}, "best")],
)
def test_a_live_recording_gives_up_best_once_and_says_so(tmp_path, monkeypatch, params, effort):
    def answer(request, closing):
        read_head(request)
        send_mjpeg(request, closing, count())

    def until_ten_frames(progress):
        if progress.frames >= 10:
            cancel.set()

    monkeypatch.setattr(
        "desalt.app.stream.pipeline.perf_counter", count().__next__
    )  # a second each
    with serve(answer) as host:
        job = f"http://{host}/v", tmp_path / "out.mkv", Settings("blind", params), None
        report = vars(export(*job, until_ten_frames, cancel := Event()))
    assert report["effort"] == effort
    assert sum("cannot keep up" in note for note in report["notes"]) == (effort == "realtime")


def test_a_few_slow_frames_keep_best_and_fast_ones_never_bring_it_back():
    governor = Governor()
    for seconds in [9, 9, 0.01, 0.01, 0.01, 0.01] * 5:
        governor.observe(seconds, 0.04)
    assert governor.effort == "best"
    for seconds in [0.04] * 5 + [0.001] * 100:
        governor.observe(seconds, 0.04)
    assert governor.effort == "realtime"


@pytest.mark.parametrize("frames", [[(0.5, 0.04)] * 3, [(0.01, 0.04, True)] * 5])
def test_hopeless_or_dropped_frames_end_best(frames):
    governor, efforts = Governor(), []
    for frame in frames:
        governor.observe(*frame)
        efforts.append(governor.effort)
    assert efforts[-2:] == ["best", "realtime"]


@pytest.mark.parametrize(
    ("sees", "remedy"),
    [("specks", "--filter dust"), ("fixed", "desalt defects"), ("grain", "--degrain")],
)
def test_clean_says_in_one_line_what_to_try(tmp_path, capsys, sees, remedy):
    source, how = make_clip(tmp_path / "a.mp4"), ("-f", "blind", "--set", f"sees={sees}")
    *_, said = run(capsys, source, "-o", tmp_path / "out.mp4", *how)
    wrote, hint = said.splitlines()
    assert "at effort best" in wrote
    assert remedy in hint


def test_a_rare_report_gives_no_hint():
    assert leftovers({"specks": 5, "grain": 50}, 100, Settings("blind")) == ["grain"]


def test_degrain_ends_its_hint_and_is_not_counted_as_repair(tmp_path, capsys):
    source, how = make_clip(tmp_path / "a.mp4"), ("-f", "blind", "--set", "sees=grain", "--json")
    _, printed, said = run(capsys, source, "-o", tmp_path / "out.mp4", "--degrain", *how)
    (report,) = json.loads(printed)["files"]
    assert (report["repaired_share"], report["left"], said.count("\n")) == (0, [], 1)
    status, _, said = run(capsys, source, "-o", tmp_path / "b.mp4", "--degrain", "-f", "none")
    assert (status, "auto or dust" in said) == (2, True)


@pytest.mark.parametrize(
    ("flags", "after"), [("--degrain", 4), ("--degrain 2", 2), ("--degrain=.5", 5)]
)
def test_the_noise_before_and_after_and_the_filters_notes_are_told(tmp_path, capsys, flags, after):
    job = make_clip(tmp_path / "a.mp4"), "-o", tmp_path / "out.mp4", "-f", "blind", "--json"
    _, printed, said = run(capsys, *job, *flags.split(), "--device", "abacus")
    (report,) = json.loads(printed)["files"]
    assert (report["noise_before"], report["noise_after"]) == (6, after)
    assert f"noise from 6.0 to {after}.0 levels" in said
    assert (report["notes"], said.count("abacus")) == (["there is no abacus"], 1)


def test_without_degrain_no_change_of_noise_is_told(tmp_path, capsys, monkeypatch):
    replace_auto(monkeypatch)
    _, printed, said = run(
        capsys, make_clip(tmp_path / "a.mp4"), "-o", tmp_path / "b.mp4", "--json"
    )
    assert json.loads(printed)["files"][0]["noise_before"] is not None
    assert "noise from" not in said


def test_a_published_filter_changes_pixels_and_does_not_repair_them(tmp_path, capsys):
    *_, said = run(capsys, make_clip(tmp_path / "a.mp4"), "-o", tmp_path / "b.mp4", "-f", "none")
    assert "of the pixels changed" in said


def test_fields_whose_stages_finish_at_different_times_stay_paired():
    delays = iter((1, 4))
    stage = FieldByField(lambda: Blind("best", 0, 0, "nothing", next(delays)))
    pictures = [to_picture(scene(number)) for number in range(7)]
    finished = [each for picture in pictures for each in stage.push(picture)] + stage.flush()
    for picture, restored in zip(pictures, finished, strict=True):
        np.testing.assert_array_equal(restored.picture.planes[1], picture.planes[1])


@pytest.mark.parametrize(("matrix", "red", "blue"), [(1, 0.2126, 0.0722), (6, 0.299, 0.114)])
@pytest.mark.parametrize("full", [False, True])
def test_the_quick_conversion_equals_a_plain_one(matrix, red, blue, full):
    rng = np.random.default_rng(0)
    planes = [rng.integers(0, 256, shape, np.uint8) for shape in ((12, 70), (6, 35), (6, 35))]

    def widened(chroma):
        rows = [np.interp(np.arange(70) / 2, np.arange(35), row) for row in chroma]
        tall = [np.interp(np.arange(12) / 2 - 0.25, np.arange(6), c) for c in np.transpose(rows)]
        return (np.transpose(tall) - 128) * (1 if full else 255 / 224)

    luma = planes[0] * 1.0 if full else (planes[0] - 16.0) * 255 / 219
    r, b = luma + 2 * (1 - red) * widened(planes[2]), luma + 2 * (1 - blue) * widened(planes[1])
    plain = np.clip([r, (luma - red * r - blue * b) / (1 - red - blue), b], 0, 255)
    properties = Properties(matrix, full_range=full)
    frame = Frame(Picture(tuple(planes), 255, "yuv"), Fraction(0), Fraction(1), 0, properties)
    np.testing.assert_allclose(quick_rgb(frame).picture.planes, plain, atol=0.52)


@pytest.mark.parametrize("cover", [(1, 1), (2, 2), (1, 2)])
def test_a_marked_chroma_sample_counts_for_all_its_pixels(cover):
    rng = np.random.default_rng(0)
    luma, chroma = rng.random((8, 12)) < 0.1, rng.random((2, 8 // cover[0], 12 // cover[1])) < 0.1
    plain = luma | np.kron(chroma.any(axis=0), np.ones(cover, bool))
    assert marked_share([luma, *chroma]) == plain.mean()


def test_verbose_shows_ffmpeg_and_the_traceback_but_no_password(tmp_path):
    def refuse(request, closing):
        read_head(request)
        request.wfile.write(b"HTTP/1.0 404 Gone\r\n\r\n")

    with serve(refuse) as host:  # FFmpeg itself speaks RTSP; HTTP goes through Python
        arguments = "clean", f"rtsp://ann:hunter2@{host}/v?pwd=hunter3", "-o", tmp_path / "a.mp4"
        assert desalt(*arguments, "-f", "none").stderr.count("\n") == 1
        loud = subprocess.run(
            [*DESALT, *arguments, "-f", "none", "--verbose"], capture_output=True, text=True
        )
    assert "Traceback" in loud.stderr
    assert "libav." in loud.stderr
    assert "hunter" not in loud.stderr
