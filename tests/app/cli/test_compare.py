import base64
import csv
import html
import json
import re
import shlex
import sys
from importlib import metadata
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


def test_each_image_has_a_table_of_filters_by_densities(capsys):
    cv2.imwrite("other.png", PHOTO[::2, ::2])
    ran = desalt(
        capsys,
        *("compare", "photo.png", "other.png", "-f", "none,median", "--noise", "salt-pepper"),
        *("--density", "0.1,0.5", "--json", "-o", "r.md", "-o", "r.tex", "-o", "r.html"),
    )
    scores = json.loads(ran.out)["scores"]
    markdown, latex, page = (Path(f"r.{end}").read_text("utf-8") for end in ("md", "tex", "html"))
    for source in "photo.png", "other.png":
        own = [row for row in scores if (row["source"], row["filter"]) == (source, "median")]
        low, high = (f"{row['psnr']:.2f}" for row in own)
        table = markdown.split(f"dB, {source}\n\n")[1].split("\n\n")[0].splitlines()
        assert table[0] == "| filter | 10% | 50% |"
        assert table[-1] == f"| median | **{low}** | **{high}** |"
        assert rf"median & \textbf{{{low}}} & \textbf{{{high}}} \\" in latex
        assert f'<td>median</td><td class="best">{low}</td><td class="best">{high}</td>' in page
        assert re.search(rf"^median +{low} +{high}", ran.err, re.M)


def test_every_report_says_how_to_repeat_it(capsys):
    Path("photo.png").rename("my photo.png")
    outputs = "-o", "r.md", "-o", "r.tex", "-o", "r.html"
    ran = desalt(
        capsys, "compare", "my photo.png", *QUICK, "--seed=5", "--grey", "--json", *outputs
    )
    first = json.loads(ran.out)
    again = json.loads(desalt(capsys, *shlex.split(first["command"])[1:], "--json").out)
    assert [row["mse"] for row in again["scores"]] == [row["mse"] for row in first["scores"]]
    assert first["version"] == metadata.version("desalt")
    for text in ran.err, *(Path(name).read_text("utf-8") for name in outputs[1::2]):
        assert f"desalt {first['version']} with seed 5" in text
        assert first["command"] in html.unescape(text)


def test_a_reconstruction_is_marked_everywhere(capsys):
    outputs = "-o", "r.csv", "-o", "r.md", "-o", "r.tex", "-o", "r.html"
    ran = desalt(capsys, "compare", "photo.png", *QUICK, "-f", "asf-1", "--json", *outputs)
    with Path("r.csv").open(encoding="utf-8-sig", newline="") as file:
        marks = {row["filter"]: row["reconstruction"] for row in csv.DictReader(file)}
    assert marks == {"median": "False", "asf-1": "True"}
    for table in "scores", "ranking":
        marks = {row["filter"]: row["reconstruction"] for row in json.loads(ran.out)[table]}
        assert marks == {"median": False, "asf-1": True}
    texts = [ran.err, *(Path(name).read_text("utf-8") for name in outputs[3::2])]
    charts = re.findall(r"svg\+xml;base64,([^\"]*)", texts[-1])
    assert len(charts) == 2
    for text in texts + [base64.b64decode(chart).decode() for chart in charts]:
        assert "asf-1 (reconstruction)" in text
        assert "median (reconstruction)" not in text


@pytest.mark.parametrize("reference", ["photo.png", "deep.png"])
def test_damaged_footage_is_scored_against_its_reference(capsys, reference):
    noisy = filters.add_noise(PHOTO, "random", 0.1)
    cv2.imwrite("noisy.png", noisy[..., ::-1])
    cv2.imwrite("deep.png", PHOTO[..., ::-1].astype(np.uint16) * 257)
    options = "--reference", reference, "-f", "median", "--json", "-o", "r.html"
    ran = desalt(capsys, "compare", "noisy.png", *options)
    (row,) = json.loads(ran.out)["scores"]
    assert row["psnr_noisy"] == pytest.approx(filters.psnr(PHOTO, noisy))
    assert row["psnr"] == pytest.approx(filters.psnr(PHOTO, filters.denoise(noisy, "median")))
    assert ("scaled to the 8 bits" in ran.err) == (reference == "deep.png")


def test_a_reference_must_match_its_source(capsys):
    cv2.imwrite("small.png", PHOTO[:9])
    ran = desalt(capsys, "compare", "photo.png", "--reference", "small.png", "-f", "median")
    assert ran.status == 1
    assert "photo.png is 90x80, but its reference small.png is 90x9" in ran.err
    ran = desalt(capsys, "compare", "photo.png", *["--reference", "small.png"] * 2)
    assert ran.status == 2
    assert "2 references for 1" in ran.err


def test_a_clip_is_scored_over_the_frames_asked_for(capsys):
    ran = desalt(capsys, "compare", "demo", *QUICK, "--frames", "2", "--grey", "--json")
    (row,) = json.loads(ran.out)["scores"]
    assert (row["frames"], row["samples"]) == (2, 2 * 960 * 540)
    assert row["psnr"] > row["psnr_noisy"] + 10


@pytest.mark.skipif(sys.platform == "win32", reason="Windows forbids such names")
def test_file_names_stay_text(capsys):
    name = '=1+<img src=x>&é,"[red]{{7*7}}$.png'
    Path("photo.png").rename(name)
    outputs = "-o", "r.HTML", "-o", "r.csv", "-o", "r.md", "-o", "r.tex"
    assert desalt(capsys, "compare", name, *QUICK, *outputs).status == 0
    markdown, latex = Path("r.md").read_text("utf-8"), Path("r.tex").read_text("utf-8")
    assert r'=1+\<img src=x\>\&é,"\[red\]{{7\*7}}\$.png' in markdown
    assert r'=1+\textless{}img src=x\textgreater{}\&é,"{[}red]\{\{7{*}7\}\}\$.png' in latex
    with Path("r.csv").open(encoding="utf-8-sig", newline="") as file:
        assert [row["source"] for row in csv.DictReader(file)] == [f"'{name}"]
    page = Path("r.HTML").read_text("utf-8")
    assert "=1+&lt;img src=x&gt;&amp;é,&#34;[red]{{7*7}}$.png" in page
    pictures = re.findall(r'<img [^>]*src="?([^;]*)', page)
    assert pictures == ["data:image/svg+xml"] * 2 + ["data:image/png"] * 3
    assert not re.search("<script|<link|https?:", page)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows forbids such names")
@pytest.mark.parametrize("delimiter", ",;\t")
def test_a_csv_holds_no_formula_however_it_is_split(capsys, delimiter):
    name = 'a;=1; +2;"@3\t-4\n=5,=6.png'
    Path("photo.png").rename(name)
    assert desalt(capsys, "compare", name, *QUICK, "-o", "r.csv").status == 0
    with Path("r.csv").open(encoding="utf-8-sig", newline="") as file:
        cells = [cell for row in csv.reader(file, delimiter=delimiter) for cell in row]
    assert name in Path("r.csv").read_text("utf-8").replace("'", "").replace('""', '"')
    assert not [cell for cell in cells if re.match(r"\s*[=+@-]", cell)]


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
        (["--reference", "photo.png"], 2, "drop --noise"),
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
