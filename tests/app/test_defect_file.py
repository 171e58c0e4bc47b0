import numpy as np
import pytest
from astropy.io import fits
from desalt.app import clean, defect_file
from desalt.app.errors import DesaltError
from desalt.filters.defects import DefectMap
from PIL import Image

MAP = DefectMap(640, 360, frozenset({(0, 0), (639, 12)}), frozenset({17}), frozenset({359}))
# Maps that users have stored look like this, and must open in every later release.
VERSION_1 = "desalt-defects 1\nsize 640 360\ncolumn 17\nrow 359\npixel 0 0\npixel 639 12\n"
EDITED = """# caméra

 Desalt-Defects\t1
"pixel";"639";"12";;
Size 640x360  # landscape
pixel 0, 0
pixel,0,0
ROW 359
column 017"""


def test_a_saved_map_comes_back(tmp_path):
    for defects in (MAP, DefectMap(1, 1)):
        defect_file.save(defects, tmp_path / "map.txt")
        assert defect_file.load(tmp_path / "map.txt") == defects
    assert [path.name for path in tmp_path.iterdir()] == ["map.txt"]


@pytest.mark.parametrize("text", [VERSION_1, EDITED])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_it_opens_however_it_was_saved(tmp_path, text, encoding, newline):
    (tmp_path / "map").write_text(text, encoding, newline=newline)
    assert defect_file.load(tmp_path / "map") == MAP


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("", "does not start with"),
        ("\x89PNG\0\0", "does not start with"),
        ("desalt-defects 2\nspot 1", "format is 2"),
        ("desalt-defects 1\npixel 1 1", "exactly one line `size"),
        ("desalt-defects 1\nsize 0 5", "at least 1x1"),
        (VERSION_1 + "size 2 2", "exactly one line `size"),
        (VERSION_1 + "pixle 1 1", "line 7 says 'pixle 1 1'"),
        (VERSION_1 + "pixel 1", "should be `pixel X Y`"),
        (VERSION_1 + "row -1", "whole numbers from 0"),
        (VERSION_1 + "pixel 640 0", "pixel 640 0 is outside the 640x360"),
    ],
)
def test_a_bad_map_is_refused_with_the_reason(tmp_path, text, reason):
    (tmp_path / "map").write_text(text, "utf-8")
    with pytest.raises(DesaltError, match=reason):
        defect_file.load(tmp_path / "map")


def test_a_path_that_cannot_be_used_is_named(tmp_path):
    with pytest.raises(DesaltError, match=r"cannot read .*absent"):
        defect_file.load(tmp_path / "absent")
    with pytest.raises(DesaltError, match="absent"):
        defect_file.save(MAP, tmp_path / "absent" / "map")


def marks():
    mask = np.zeros((48, 64), bool)
    mask[5, 9] = mask[:, 30] = mask[40] = True
    return mask


@pytest.mark.parametrize(
    ("name", "save"),
    [
        *((f"m.{suffix}", lambda p, m: Image.fromarray(m).save(p)) for suffix in ("png", "tif")),
        *(
            (f"m.{suffix}", lambda p, m: Image.fromarray(m).convert("RGB").save(p, quality=90))
            for suffix in ("PNG", "bmp", "jpg", "webp")
        ),
        ("palette.png", lambda p, m: Image.fromarray(m).convert("P").save(p)),
        ("ones.png", lambda p, m: Image.fromarray(m.astype("u1")).save(p)),
        ("deep.png", lambda p, m: Image.fromarray(m.astype("u2") * 65535).save(p)),
        (
            "layer.png",
            lambda p, m: Image.fromarray(np.dstack([m | True, m]) * np.uint8(255)).save(p),
        ),
        ("floats.tif", lambda p, m: Image.fromarray(m.astype("f4")).save(p)),
        ("flags.fits", lambda p, m: fits.writeto(p, (m << np.arange(64) % 8)[::-1].astype("u1"))),
    ],
)
def test_white_in_a_mask_image_marks_a_defect(tmp_path, name, save):
    save(tmp_path / name, marks())
    assert defect_file.load(tmp_path / name) == DefectMap(64, 48, {(9, 5)}, {30}, {40})


@pytest.mark.parametrize("image", [~marks(), marks() * np.uint8(200) + np.uint8(3)])
def test_an_inverted_mask_or_a_dark_frame_is_refused(tmp_path, image):
    Image.fromarray(image).save(tmp_path / "m.png")
    with pytest.raises(DesaltError, match="most of this image is not black"):
        defect_file.load(tmp_path / "m.png")


def test_a_map_may_be_named_like_an_image(tmp_path):
    defect_file.save(defects := DefectMap.of_mask(marks()), tmp_path / "m.png")
    assert defect_file.load(tmp_path / "m.png") == defects


def test_a_mask_is_applied_and_never_overwritten(tmp_path):
    source, mask, output = (tmp_path / f"{name}.png" for name in ("in", "mask", "out"))
    Image.fromarray(marks()).save(mask)
    Image.fromarray(np.where(marks(), 255, 90).astype("u1")).save(source)
    clean(source, output, filter="none", defects=mask)
    assert np.all(np.asarray(Image.open(output)) == 90)
    with pytest.raises(DesaltError, match="is the input"):
        clean(source, mask, filter="none", defects=mask, overwrite=True)
