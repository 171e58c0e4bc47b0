"""Whatever happens to the cache of compiled kernels, they still run."""

import errno

import pytest
from desalt.filters import jit
from numba.core import caching


def double(x):
    return 2 * x


def fresh(value=21):
    """Run the kernel as a new process would. Returns whether it came from the cache."""
    compiled = jit.kernel(double)
    result = compiled(value)
    assert (result, type(result)) == (2 * value, type(value))
    return bool(compiled.stats.cache_hits)


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))


def fill_the_disk(patch):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    patch.setattr(caching.IndexDataCacheFile, "_save_data", full)


DAMAGE = {
    "emptied": lambda data: b"",
    "cut": lambda data: data[: len(data) // 2],
    "junk": lambda data: data[::-1],
    "hole": lambda data: data[:100] + bytes(len(data) // 3) + data[100 + len(data) // 3 :],
}


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("suffix", ["nbc", "nbi"])
def test_a_damaged_file_is_compiled_afresh_and_replaced(tmp_path, suffix, damage):
    assert not fresh()
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert [fresh(), fresh()] == [False, True]


def test_a_full_disk_is_no_failure_and_leaves_no_wrong_entry(tmp_path, monkeypatch):
    fresh(1)
    next(tmp_path.rglob("*.nbi")).unlink()
    with monkeypatch.context() as patch:
        fill_the_disk(patch)
        assert not fresh(1.5)  # the new index now names the file that holds the integer's code
    assert [fresh(1.5), fresh(1.5)] == [False, True]


def test_an_edit_to_an_imported_helper_changes_the_cache_folder(tmp_path):
    (tmp_path / "outer.py").write_text("from .middle import helper\n")
    (tmp_path / "middle.py").write_text("from . import (\n    inner,\n)\n")
    prints = set()
    for limit in (1, 2):
        (tmp_path / "inner.py").write_text(f"LIMIT = {limit}\n")
        jit._fingerprint.cache_clear()
        prints.add(jit._fingerprint(tmp_path / "outer.py"))
    assert len(prints) == 2
