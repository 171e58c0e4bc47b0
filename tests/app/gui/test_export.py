"""The export dialog, and the queue behind it."""

import shlex
import shutil
from threading import Event

import cv2
import numpy as np
import pytest
import tifffile
from desalt.app import clean
from desalt.app.cli import main
from desalt.app.edits.file import Edits
from desalt.app.stream.export import ExportOptions
from desalt.app.viewer.damage import defects
from desalt.app.viewer.saving import exports
from desalt.app.viewer.saving.job import Export, remember
from desalt.filters.defects import DefectMap
from PyQt6.QtGui import QDesktopServices
from PyQt6.QtWidgets import QApplication

from .footage import picture, read_clip, read_sound, write_clip
from .user import PATIENCE


def test_export_equals_desalt_clean_and_keeps_the_sound(start, short_clip, tmp_path):
    user = start(short_clip, "add")
    user.type("Filter amount, exactly", "7")
    user.export(tmp_path / "exported.tif")
    user.export(tmp_path / "exported.mkv")
    user.exported()
    clean(short_clip, tmp_path / "direct.tif", filter="add", params={"amount": 7})
    names = "exported.tif", "direct.tif"
    pages = [tifffile.imread(tmp_path / name, key=range(8)) for name in names]
    np.testing.assert_array_equal(pages, [[picture(number) + 7 for number in range(8)]] * 2)
    np.testing.assert_array_equal(read_sound(tmp_path / "exported.mkv"), read_sound(short_clip))


@pytest.mark.parametrize("rate", [25, 30, 60])
@pytest.mark.parametrize(("first", "last"), [(1, 1), (2, 4)])
def test_the_in_and_out_points_are_the_first_and_last_frames(start, tmp_path, rate, first, last):
    user = start(write_clip(tmp_path / "a.mkv", map(picture, range(8)), rate))
    for number, key in ((first, "I"), (last, "Shift+I")):
        user.hold(number)
        user.press(key)
    user.press("Ctrl+C", "Ctrl+E")
    user.click("Lossless")
    user.export(tmp_path / "part.mkv")
    user.exported()
    frames = [rgb for _, rgb in read_clip(tmp_path / "part.mkv")]
    np.testing.assert_array_equal(frames, [picture(n) for n in range(first, last + 1)])
    with pytest.raises(SystemExit, match="0"):
        main(shlex.split(QApplication.clipboard().text())[1:])
    assert len(read_clip(tmp_path / "a-clean.mkv")) == len(frames)


def test_it_says_beforehand_what_each_format_loses(start, short_clip):
    user = start(short_clip)
    user.press("Ctrl+E")
    assert "H.264 is lossy" in user.losses()
    user.click("Lossless")
    assert user.losses() == "Nothing is lost."
    assert user.controls("Quality") == []
    user.pick("Format", "GIF")
    assert "Not kept in GIF: " in user.losses()
    assert user.control("Export to").text().endswith("short-clean.gif")
    assert user.controls("Lossless") == user.controls("Codec") == []
    assert sorted(each.name for each in short_clip.parent.iterdir()) == ["short.mkv"]


def test_the_codec_the_quality_and_the_effort_are_used(start, short_clip, tmp_path):
    user = start(short_clip, "blind", play_effort="realtime")
    for name, effort in (("best.mkv", None), ("realtime.mkv", "realtime")):
        user.press("Ctrl+E")
        user.pick("Codec", "ffv1")
        if effort:
            user.pick("Export effort", effort)
        user.export(tmp_path / name)
    for quality in (5, 99):
        user.press("Ctrl+E")
        user.fill("Quality", quality)
        user.export(tmp_path / f"{quality}.mp4")
    user.exported()
    signs = [read_clip(tmp_path / name)[0][1][0, 0, 0] for name in ("best.mkv", "realtime.mkv")]
    assert signs == [2, 1]
    assert (tmp_path / "5.mp4").stat().st_size < (tmp_path / "99.mp4").stat().st_size


def test_it_warns_of_added_noise_and_can_leave_that_and_a_misfit_map_out(
    start, short_clip, tmp_path
):
    user = start(short_clip, noises=["salt-pepper:0.3"])
    defects.add(user.session, DefectMap(5, 5, frozenset({(1, 1)})))
    user.press("Ctrl+E")
    assert "salt-pepper:0.3) will be saved" in user.control("Export warning").text()
    user.click("Add the noise")
    assert user.control("Export warning").text().startswith("The defect map is for another size")
    user.click("Lossless")
    user.export(tmp_path / "out.mkv")
    user.exported()
    np.testing.assert_array_equal(read_clip(tmp_path / "out.mkv")[0][1], picture(0))


def test_a_folder_of_images_exports_as_images_of_the_same_kind(start, tmp_path):
    (folder := tmp_path / "scan.v2").mkdir()
    deep = np.arange(29_000, 29_768, dtype=np.uint16).reshape(24, 32)
    for name in ("a1.tif", "a2.tif"):
        tifffile.imwrite(folder / name, deep)
    user = start(folder)
    user.press("Ctrl+E")
    assert user.losses() == "Nothing is lost."
    user.export(folder)
    assert "never written" in user.losses()
    user.export(tmp_path / "scan.v2-clean")
    user.exported()
    written = sorted((tmp_path / "scan.v2-clean").iterdir())
    assert [each.name for each in written] == ["a1.tif", "a2.tif"]
    np.testing.assert_array_equal(tifffile.imread(written[1]), deep)


def test_a_video_exports_as_numbered_images(start, short_clip, tmp_path):
    user = start(short_clip)
    user.press("Ctrl+E")
    user.pick("Format", "PNG images, in a folder")
    user.export(tmp_path / "frames")
    user.exported()
    last = cv2.imread(str(tmp_path / "frames" / "000008.png"))
    np.testing.assert_array_equal(last[..., ::-1], picture(7))


def test_a_dotted_name_gets_its_suffix_and_replaces_nothing_unasked(start, short_clip, tmp_path):
    old = tmp_path / "take 1.5.mkv"
    old.write_text("precious")
    user = start(short_clip)
    user.export(tmp_path / "take 1.5")
    user.reply("Cancel")
    assert (old.read_text(), user.state.saving.exports) == ("precious", ())
    user.export()
    user.reply("Replace")
    user.exported()
    assert len(read_clip(old)) == 8


@pytest.mark.parametrize(
    ("name", "why"), [("link.mkv", "is the input"), ("no/a.mkv", "no folder"), ("x" * 300, "long")]
)
def test_a_bad_name_is_refused_in_the_dialog(start, short_clip, tmp_path, name, why):
    source = shutil.copy(short_clip, tmp_path)
    (tmp_path / "link.mkv").symlink_to(source)
    user = start(source)
    user.export(tmp_path / name)
    assert why in user.losses()
    assert user.state.saving.exports == ()


def test_exports_queue_show_the_time_left_and_end_with_play(start, tmp_path, monkeypatch):
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: opened.append(url.toLocalFile()))
    user = start(filter="slow")
    user.export(tmp_path / "first.mp4")
    user.choose("Filter", "none")
    user.export(tmp_path / "second.mp4")
    first, second = user.controls("Export status")
    user.until(lambda: first.text().endswith(" left"))
    assert second.text() == "second.mp4 · waiting"
    assert user.controls("Export progress")[0].value() > 0
    user.controls("Cancel the export")[0].click()
    user.exported()
    assert not list(tmp_path.glob("first*"))
    assert len(read_clip(tmp_path / "second.mp4")) == 200
    user.controls("Show in folder")[-1].click()
    user.click("Play the export")
    assert opened == [str(tmp_path), str(tmp_path / "second.mp4")]
    user.until(lambda: user.state.source.files == (tmp_path / "second.mp4",))  # no system player


def test_closing_asks_before_it_ends_an_export(start, tmp_path):
    user = start(filter="slow")
    user.export(tmp_path / "first.mp4")
    user.export(tmp_path / "second.mp4")
    assert not user.window.close()
    assert "first.mp4 is still being exported" in user.reply("Cancel")
    assert len(user.state.saving.exports) == 2
    user.window.close()
    user.reply("Stop and close")
    assert not user.window.isVisible()
    assert not list(tmp_path.glob("second*"))


COUNTING = """
import pathlib, time
def denoise(plane):
    with open({calls!r}, "a") as calls:
        calls.write(".")
    while plane[0, 0] == 255 and pathlib.Path({gate!r}).exists():
        time.sleep(0.01)
    return 255 - plane
"""


def test_a_paused_export_lets_the_next_run_and_goes_on(start, short_clip, tmp_path, monkeypatch):
    paused, export = Event(), exports.export
    monkeypatch.setattr(exports, "export", lambda *job: paused.wait(PATIENCE) and export(*job))
    user = start(short_clip)
    user.export(tmp_path / "first.mkv")
    user.click("Pause or resume the export")
    paused.set()
    user.export(tmp_path / "second.mkv")
    user.until(lambda: "second.mkv" in user.messages and len(user.state.saving.exports) == 1)
    assert "first.mkv · paused" in user.control("Export status").text()
    assert not (tmp_path / "first.mkv").exists()
    user.click("Pause or resume the export")
    user.exported()
    assert len(read_clip(tmp_path / "first.mkv")) == 8


def test_an_export_that_was_cut_off_goes_on_after_a_restart(start, tmp_path, settings_file):
    frames = [picture(number, 16, 16) for number in range(700)]
    frames[650][0, 0] = 255  # where the filter waits
    clip, calls, gate = (
        write_clip(tmp_path / "a.mkv", frames),
        tmp_path / "calls",
        tmp_path / "gate",
    )
    (mine := tmp_path / "mine.py").write_text(COUNTING.format(calls=str(calls), gate=str(gate)))
    gate.touch()
    user = start(clip, str(mine))
    user.session.scan.close()
    user.hold(0)
    user.press("Ctrl+E")
    user.click("Lossless")
    user.export(tmp_path / "out.mkv")
    user.until(lambda: user.state.saving.exports[0].share > 0.9)
    user.window.close()
    user.reply("Stop and close")
    gate.unlink()

    user = start()
    user.hold(0)
    assert user.control("Export status").text() == "out.mkv · cut off"
    calls.write_text("")
    user.click("Pause or resume the export")
    user.exported()
    np.testing.assert_array_equal(
        [f for _, f in read_clip(tmp_path / "out.mkv")], 255 - np.array(frames)
    )
    assert len(calls.read_text()) < 3 * 450
    assert not list(settings_file.with_name("exports").iterdir())


@pytest.mark.parametrize(
    ("old", "new", "damaged"),
    [
        ("{", "// a comment\n{", True),
        ('"overwrite": false', '"overwrite": "false"', True),
        ('"source": "demo"', '"source": null', True),
        ('"version": 1', '"version": 2', False),
    ],
)
def test_a_stored_export_that_is_damaged_is_named_and_kept(start, tmp_path, old, new, damaged):
    stored = remember(Export("demo", tmp_path / "out.mkv", Edits(), ExportOptions()))
    stored.write_text(stored.read_text().replace(old, new, 1))
    user = start()
    assert (f"{stored} is damaged: delete it" in user.messages) == damaged
    assert (user.state.saving.exports, stored.exists()) == ((), True)
