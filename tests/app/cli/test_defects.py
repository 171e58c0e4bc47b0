import json
from pathlib import Path

import av
import cv2
import numpy as np
import pytest
from desalt.app import defect_file
from skimage import data

from tests.app.cli.shell import desalt


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    dark = np.full((30, 40), 10, np.uint8)
    dark[:, 7] = dark[20:22, 30:32] = 90
    cv2.imwrite("dark.png", dark)


def test_a_map_from_a_dark_frame_cleans_a_picture(capsys):
    ran = desalt(capsys, "defects", "dark.png", "-o", "map.txt", "--json")
    assert json.loads(ran.out) == {"width": 40, "height": 30, "pixels": 4, "columns": 1, "rows": 0}
    desalt(capsys, "clean", "dark.png", "-o", "out.png", "-f", "none", "--defects", "map.txt")
    assert np.unique(cv2.imread("out.png")).tolist() == [10]


def test_a_map_from_panning_h264_removes_a_red_pixel_and_a_white_cluster(capsys):
    clean = [data.chelsea()[80 + n : 176 + n, 4 * n : 4 * n + 128] for n in range(30)]
    with av.open("pan.mp4", "w") as container:
        stream = container.add_stream("libx264", 25, width=128, height=96, options={"crf": "18"})
        for picture in map(np.array, clean):
            picture[30, 41], picture[60:62, 90:92] = (255, 0, 0), 255
            container.mux(stream.encode(av.VideoFrame.from_ndarray(picture, "rgb24")))
        container.mux(stream.encode())
    desalt(capsys, "defects", "pan.mp4", "-o", "map.txt")
    pixels = defect_file.load("map.txt").pixels
    assert pixels >= {(41, 30), (90, 60), (91, 60), (90, 61), (91, 61)}
    assert all(min(abs(x - 41) + abs(y - 30), abs(x - 90) + abs(y - 60)) < 6 for x, y in pixels)


def test_a_map_of_another_size_is_refused(capsys):
    Path("map.txt").write_text("desalt-defects 1\nsize 30 40\n")
    ran = desalt(capsys, "clean", "dark.png", "-o", "out.png", "-f", "none", "--defects", "map.txt")
    assert ran.status == 1
    assert "for 30x40 pictures, and this one is 40x30" in ran.err


@pytest.mark.parametrize(
    ("arguments", "status", "reason"),
    [
        (["dark.png", "-o", "dark.png", "--overwrite"], 1, "is the input"),
        (["dark.png", "-o", "edited.txt"], 1, "--overwrite"),
        (["absent.png", "-o", "map.txt"], 1, "absent.png"),
        (["dark.png", "-o", "map.txt", "--sensitivity", "nan"], 2, "from 0.1 to 10"),
    ],
)
def test_bad_requests_harm_nothing(capsys, arguments, status, reason):
    Path("edited.txt").write_text("mine")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    ran = desalt(capsys, "defects", *arguments)
    assert (ran.status, reason in ran.err) == (status, True)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
