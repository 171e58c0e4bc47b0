import pytest
from desalt.filters import jit, threads


@pytest.mark.parametrize("count", [1, 2, 5])
@pytest.mark.parametrize("rows", [1, 63, 64, 1081])
def test_bands_cover_every_row_once(monkeypatch, count, rows):
    monkeypatch.setenv("DESALT_THREADS", str(count))
    bands = threads.over_bands(range, rows)
    assert [row for band in bands for row in band] == list(range(rows))


def test_tasks_may_nest(monkeypatch):
    monkeypatch.setenv("DESALT_THREADS", "2")
    assert threads.run_all([lambda: threads.run_all([int, str])] * 4) == [[0, ""]] * 4


def test_a_failure_in_any_task_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        threads.run_all([int, lambda: 1 / 0, int])


def test_an_edit_to_an_imported_helper_changes_the_cache_folder(tmp_path):
    (tmp_path / "outer.py").write_text("from .middle import helper\n")
    (tmp_path / "middle.py").write_text("from . import (\n    inner,\n)\n")
    prints = set()
    for limit in (1, 2):
        (tmp_path / "inner.py").write_text(f"LIMIT = {limit}\n")
        jit._fingerprint.cache_clear()
        prints.add(jit._fingerprint(tmp_path / "outer.py"))
    assert len(prints) == 2
