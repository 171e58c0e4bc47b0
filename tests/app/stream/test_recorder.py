import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from desalt.app import DesaltError
from desalt.app.frame import Frame
from desalt.app.media.read.source import open_source
from desalt.app.stream.recorder import Recorder
from desalt.filters.picture import to_picture

from ..media.clips import decode, frames_so_far, make_clip, numbers_in, rgb_of, scene, times_in


def shown(number, milliseconds, size=(64, 48)):
    picture = to_picture(scene(number, *size))
    return Frame(picture, Fraction(milliseconds, 1000), Fraction(1, 25), number)


@pytest.mark.parametrize("suffix", [".mp4", ".mkv", ".mov", ".webm"])
def test_dropped_frames_and_a_wandering_rate_keep_true_time(tmp_path, suffix):
    times = [0, 31, 70, 400, 433, 1900, 1925]
    recorder = Recorder(tmp_path / f"a{suffix}")
    for number, time in enumerate(times):
        recorder.add(shown(number, 5000 + time))
    recorder.close()
    assert (recorder.error, recorder.seconds) == (None, 1.965)
    assert recorder.bytes == recorder.path.stat().st_size
    assert times_in(recorder.path) == times
    np.testing.assert_allclose(rgb_of(decode(recorder.path)[0])[4, 4], (220, 30, 30), atol=5)


def test_a_loop_and_a_change_of_size_or_colour_carry_on(tmp_path):
    recorder = Recorder(tmp_path / "a.mp4")
    with open_source(make_clip(tmp_path / "yuv.mp4", 2)) as source:
        for frame in [*source.frames(), shown(2, 0), shown(3, 40, (128, 96))]:
            recorder.add(frame)
    recorder.close()
    assert times_in(recorder.path) == [0, 40, 80, 120]
    assert numbers_in(recorder.path) == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("name", "overwrite", "message"),
    [
        ("old.mp4", False, "exists already"),
        ("input.mp4", True, "is the input"),
        ("nowhere/a.mp4", False, "its folder does not exist"),
        ("a.png", False, "a recording is a video"),
    ],
)
def test_a_bad_path_is_refused_at_once(tmp_path, name, overwrite, message):
    for existing in ("old.mp4", "input.mp4"):
        (tmp_path / existing).write_text("precious")
    with pytest.raises(DesaltError, match=message):
        Recorder(tmp_path / name, overwrite, [tmp_path / "input.mp4"])
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"] * 2


def test_a_recording_of_nothing_harms_nothing(tmp_path):
    (tmp_path / "a.mp4").write_text("precious")
    recorder = Recorder(tmp_path / "a.mp4", overwrite=True)
    recorder.close()
    assert "no frame" in str(recorder.error)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]


@pytest.mark.parametrize("suffix", [".mp4", ".mkv", ".webm", ".avi"])
def test_a_killed_recording_plays(tmp_path, suffix):
    script = """
import os, pathlib, sys, time
from tests.app.stream.test_recorder import Recorder, shown
recorder = Recorder(pathlib.Path(sys.argv[1]))
for number in range(100):
    recorder.add(shown(number, 40 * number))
while recorder.output.frames < 99:
    time.sleep(0.01)
os.kill(os.getpid(), 9)
"""
    output = tmp_path / f"a{suffix}"
    killed = subprocess.run([sys.executable, "-c", script, output], timeout=60, check=False)
    assert killed.returncode != 1
    assert frames_so_far(output) >= 75  # all but the last second
