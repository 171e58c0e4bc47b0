"""The edits file, and how it meets the command line's own settings."""

import pytest
from desalt.app import DesaltError
from desalt.app.edits import file
from desalt.app.edits.corrections import Keep, Mend
from desalt.app.stream.settings import Settings
from desalt.filters.defects import DefectMap
from desalt.filters.noise import Noise

VERSION_1 = """desalt-edits 1
# keep FIRST LAST X Y WIDTH HEIGHT; mend FRAME WIDTH X Y [X Y ...]. All count from 0.
filter median
set size=5
noise random:0.1
seed 4
size 64 48
column 3
pixel 1 2
keep 7 9 10 11 12 13
mend 8 5 20 21  22 23
keep 0 end 0 0 64 4
"""
SETTINGS = Settings(
    "median",
    {"size": 5},
    (Noise("random", 0.1),),
    4,
    DefectMap(64, 48, frozenset({(1, 2)}), frozenset({3})),
    corrections=(
        Keep(7, 9, 10, 11, 12, 13),
        Mend(8, 5, ((20, 21), (22, 23))),
        Keep(0, None, 0, 0, 64, 4),
    ),
    corrected_size=(64, 48),
)


@pytest.fixture
def stored(tmp_path):
    def stored(text=VERSION_1, encoding="utf-8"):
        (tmp_path / "edits.txt").write_bytes(text.encode(encoding))
        return tmp_path / "edits.txt"

    return stored


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_version_1_is_written_and_read_as_any_editor_saves_it(stored, encoding):
    assert file.as_text(SETTINGS.as_edits()) == VERSION_1
    typed = VERSION_1.replace("\n", " \r\n\r\n").replace("keep ", "Keep\t")
    assert Settings.parse(edits=stored(typed, encoding)) == SETTINGS


def test_what_is_typed_outranks_the_file(stored):
    assert Settings.parse(None, ["size=7"], edits=stored()).params["size"] == 7
    assert Settings.parse("median", edits=stored()) == SETTINGS
    other = Settings.parse("none", edits=stored())
    assert (other.filter, other.corrections) == ("none", SETTINGS.corrections)


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ("desalt-edits 1", "desalt-edits 2", "upgrade"),
        ("desalt-edits 1", "", "does not start"),
        ("keep 7 9", "keep 9 7", "line 10 .* covers nothing"),
        ("keep 7 9", "keep 7", "line 10 .* should be `keep FIRST"),
        ("22 23", "22 48", "line 11 .* outside the 64x48"),
        ("mend 8 5", "mend 8 0", "brush"),
        ("seed", "sead", "line 6 .* starts with one of"),
        ("size 64 48", "", "must come before"),
        ("seed 4", "filter none", "more than one"),
        ("size=5", "size=4", "odd"),
        ("median", "medain", "did you mean"),
    ],
)
def test_a_fault_is_named(stored, old, new, told):
    with pytest.raises(DesaltError, match=f"edits.txt: .*{told}"):
        Settings.parse(edits=stored(VERSION_1.replace(old, new)))


def test_a_filters_file_is_run_only_when_the_user_names_it(stored, tmp_path):
    mine, ran = tmp_path / "mine.py", tmp_path / "ran"
    mine.write_text(f"open({str(ran)!r}, 'w').close()\ndef denoise(plane, size=1): return plane")
    path = stored(VERSION_1.replace("median", str(mine)))
    with pytest.raises(DesaltError, match="--filter"):
        Settings.parse(edits=path)
    assert not ran.exists()
    assert Settings.parse(str(mine), edits=path).params == {"size": 5}
