import pytest
from desalt.filters import threads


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
