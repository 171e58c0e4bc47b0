import json
import re
import shlex
from pathlib import Path

import cv2
import numpy as np
import pytest
from desalt.app import DesaltError, clean

from tests.app.cli.shell import desalt

PAGE = (Path(__file__).parents[3] / "docs" / "own-filter.md").read_text("utf-8")
PHOTO = np.random.default_rng(0).integers(0, 256, (20, 30, 3), np.uint8)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cv2.imwrite("photo.png", PHOTO)


def block(language):
    return re.search(f"```{language}\n(.*?)```", PAGE, re.S)[1]


def test_the_manuals_example_runs(capsys):
    Path("mine.py").write_text(block("python"))
    _, cleaning, comparing, explaining = (shlex.split(s)[1:] for s in block("sh").splitlines())
    report = json.loads(desalt(capsys, *cleaning, "--json").out)
    assert report["psnr_restored"] > report["psnr_noisy"] + 10
    ranking = json.loads(desalt(capsys, *comparing, "--json").out)["ranking"]
    assert len({each["psnr"] for each in ranking}) == 3
    assert {each["filter"] for each in ranking} == {"mine.py", "mine.py:size=5", "dammf"}
    assert re.search("far from their median.*threshold=40", desalt(capsys, *explaining).out, re.S)


def test_capitals_in_paths_and_keywords_are_kept(capsys):
    Path("My Work").mkdir()
    Path("My Work/Mine.py").write_text("def denoise(plane, T=0):\n    return plane * 0 + T")
    ran = desalt(capsys, "compare", "photo.png", "-f", "My Work/Mine.py:T=9,Median", "--json")
    ranked = {each["filter"] for each in json.loads(ran.out)["ranking"]}
    assert ranked == {"My Work/Mine.py:T=9", "median"}


@pytest.mark.parametrize("command", [["clean", "-o", "out.png"], ["compare", "-o", "out.csv"]])
@pytest.mark.parametrize(
    ("source", "status", "said"),
    [
        ("def denoise(plane):\n    return 1 / 0", 1, "line 2, in denoise\n    return 1 / 0"),
        ("def denoise(plane):\n    raise OSError('mine')", 1, "OSError: mine"),
        ("def denoise(plane:", 1, "SyntaxError"),
        ("import sys\nsys.exit(0)", 1, "line 2, in <module>"),
        ("def denoise(plane):\n    pass", 1, "must return a NumPy array"),
        ("def other(plane):\n    return plane", 2, "no function `denoise`"),
        (None, 2, "cannot read the filter mine.py"),
    ],
)
def test_a_fault_is_shown_with_only_its_own_traceback(capsys, command, source, status, said):
    if source:
        Path("mine.py").write_text(source)
    ran = desalt(capsys, *command, "photo.png", "--filter", "mine.py")
    assert ran.status == status
    assert said in ran.err
    assert {Path(name).name for name in re.findall('File "(.*)"', ran.err)} <= {"mine.py"}
    assert not list(Path().glob("*out*"))


def test_clean_takes_a_function():
    clean("photo.png", "out.png", filter=lambda plane, by=0: plane // by, params={"by": 2})
    np.testing.assert_array_equal(cv2.imread("out.png"), PHOTO // 2)
    with pytest.raises(DesaltError, match="ZeroDivisionError"):
        clean("photo.png", "other.png", filter=lambda plane: 1 / 0)
