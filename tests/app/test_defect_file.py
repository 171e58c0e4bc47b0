import pytest
from desalt.app import defect_file
from desalt.app.errors import DesaltError
from desalt.filters.defects import DefectMap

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
