import csv
import json
import re
import sys
from pathlib import Path

import cv2
import numpy as np
import pytest
import tifffile
from desalt import filters
from skimage import data

from tests.app.cli.shell import desalt

PHOTO = data.astronaut()[60:140, 180:270]
QUICK = "--filter", "median", "--noise", "salt-pepper:0.2"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cv2.imwrite("photo.png", PHOTO[..., ::-1])


def test_every_figure_is_the_librarys_on_the_same_noise(capsys):
    ran = desalt(
        capsys,
        *("compare", "photo.png", "-f", "none,median:size=5,dammf", "--noise", "salt-pepper"),
        *("--density", "0.1,0.5", "--seed", "7", "--json", "-o", "all.json"),
    )
    report = json.loads(ran.out)
    assert report == json.loads(Path("all.json").read_text())
    assert [each["filter"] for each in report["ranking"]] == ["dammf", "median:size=5", "none"]
    assert len(report["scores"]) == 6
    for row in report["scores"]:
        noisy = filters.add_noise(PHOTO, "salt-pepper", row["amount"], seed=7)
        name, _, sized = row["filter"].partition(":")
        restored = filters.denoise(noisy, name, **({"size": 5} if sized else {}))
        counts = filters.pixel_counts(PHOTO, noisy, restored)
        measures = "psnr", "mse", "rmse", "mae", "ssim", "uqi"
        expected = {each: getattr(filters, each)(PHOTO, restored) for each in measures} | {
            "psnr_noisy": filters.psnr(PHOTO, noisy),
            "ief": filters.ief(PHOTO, noisy, restored),
            "samples": PHOTO.size,
            "noisy_samples": counts.noisy,
            "restored_exactly": counts.restored_exactly,
            "attenuated": counts.attenuated,
            "true_modified": counts.true_modified,
        }
        assert {key: row[key] for key in expected} == pytest.approx(expected)


def test_the_table_is_ranked_and_whole_on_a_narrow_terminal(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "20")
    ran = desalt(capsys, "compare", "photo.png", "-f", "none,median", "--grey")
    assert re.findall(r"^(.*): PSNR", ran.out, re.M) == ["salt-pepper", "random", "All noises"]
    assert re.search(r"^1 +median( +\d+\.\d+){8} *\n2 +none", ran.out, re.M)


def test_a_clip_is_scored_over_the_frames_asked_for(capsys):
    ran = desalt(capsys, "compare", "demo", *QUICK, "--frames", "2", "--grey", "--json")
    (row,) = json.loads(ran.out)["scores"]
    assert (row["frames"], row["samples"]) == (2, 2 * 960 * 540)
    assert row["psnr"] > row["psnr_noisy"] + 10


@pytest.mark.skipif(sys.platform == "win32", reason="Windows forbids such names")
def test_file_names_stay_text(capsys):
    name = '=1+<img src=x>&é,"[red]{{7*7}}$.png'
    Path("photo.png").rename(name)
    assert desalt(capsys, "compare", name, *QUICK, "-o", "r.HTML", "-o", "r.csv").status == 0
    with Path("r.csv").open(encoding="utf-8-sig", newline="") as file:
        assert [row["source"] for row in csv.DictReader(file)] == [f"'{name}"]
    page = Path("r.HTML").read_text("utf-8")
    assert "=1+&lt;img src=x&gt;&amp;é,&#34;[red]{{7*7}}$.png" in page
    pictures = re.findall(r'<img [^>]*src="?([^;]*)', page)
    assert pictures == ["data:image/svg+xml"] * 2 + ["data:image/png"] * 3
    assert not re.search("<script|<link|https?:", page)


def test_an_exact_result_on_one_deep_pixel_is_reported(capsys):
    tifffile.imwrite("dot.tif", np.full((1, 1), 700, np.uint16))
    ran = desalt(
        capsys, "compare", "dot.tif", "-f", "none", "--noise", "hot:0", "--json", "-o", "r.html"
    )
    report = json.loads(ran.out)
    assert (report["scores"][0]["psnr"], report["ranking"][0]["psnr"]) == (None, 100)
    assert "1x1, 16-bit grey" in Path("r.html").read_text("utf-8")


def test_a_folder_of_unlike_images_says_where_it_stopped(capsys):
    cv2.imwrite("small.png", PHOTO[:9])
    ran = desalt(capsys, "compare", ".", *QUICK)
    assert ran.status == 0
    assert "name separate images one by one" in ran.err


@pytest.mark.parametrize(
    ("arguments", "status", "reason"),
    [
        (["absent.png"], 1, "absent.png"),
        (["-f", "medain"], 2, "did you mean 'median'"),
        (["-f", "median:size=4"], 2, "odd number"),
        (["--seed", "-1"], 2, "seed"),
        (["-o", "r.pdf"], 2, ".html, .csv or .json"),
        (["-o", "absent/r.csv"], 1, "folder does not exist"),
        (["-o", "kept.csv"], 1, "--overwrite"),
    ],
)
def test_bad_requests_fail_before_any_work(capsys, arguments, status, reason):
    Path("kept.csv").write_text("mine")
    ran = desalt(capsys, "compare", "photo.png", *QUICK, *arguments)
    assert (ran.status, ran.out) == (status, "")
    assert reason in ran.err
    assert sorted(path.name for path in Path().iterdir()) == ["kept.csv", "photo.png"]
    assert Path("kept.csv").read_text() == "mine"
