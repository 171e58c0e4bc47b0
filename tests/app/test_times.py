import pytest
from desalt.app.times import seconds

from .cli.shell import desalt
from .media.clips import make_clip, numbers_in


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("3", 3), ("1e-1", 0.1), ("0:03", 3), ("90:00", 5400), ("1:02:03.5", 3723.5), ("0:1,5", 1.5)],
)
def test_a_time_is_seconds_or_a_clock_reading(typed, meant):
    assert seconds(typed, "--start") == meant


@pytest.mark.parametrize("typed", ["", "soon", "1:", ":3", "0:60", "1:60:00", "1:2:3:4", "-0:03"])
@pytest.mark.parametrize("command", [("clean", "demo", "-o", "out.mp4"), ("view", "demo")])
def test_anything_else_is_refused(capsys, command, typed):
    ran = desalt(capsys, *command, f"--duration={typed}")
    assert ran.status == 2
    assert "--duration takes a time such as" in ran.err


def test_clean_takes_clock_readings(capsys, tmp_path):
    source, output = make_clip(tmp_path / "in.mp4"), tmp_path / "out.mp4"
    span = "--start", "0:00.2", "--duration", "0:00:00.08"
    desalt(capsys, "clean", source, "-o", output, "-f", "none", *span)
    assert numbers_in(output) == [5, 6]
