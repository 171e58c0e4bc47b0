import runpy
from pathlib import Path


def test_the_benchmark_prints_both_tables(monkeypatch, capsys):
    arguments = ["--filter", "median", "--filter", "dammf", "--size", "64x48", "--frames", "2"]
    monkeypatch.setattr("sys.argv", ["benchmark.py", *arguments])
    runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "benchmark.py"), run_name="__main__")
    lines = capsys.readouterr().out.splitlines()
    rows = {cells[1]: cells[2:-1] for line in lines if len(cells := f" {line} ".split(" | ")) > 1}
    assert len(rows["15x15"]) == 3
    decibels = {name: float(rows[name][4]) for name in ("`dammf`", "`median`", "OpenCV 3x3 median")}
    assert decibels["`dammf`"] > decibels["`median`"] + 5
    assert abs(decibels["`median`"] - decibels["OpenCV 3x3 median"]) < 1
