"""Pacing and measuring, on a clock that the test sets."""

from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from desalt.app.frame import Frame
from desalt.app.playback import clock
from desalt.app.playback.display_frame import DisplayFrame, Pace
from desalt.app.playback.filtered import Delay, Filtered
from desalt.app.playback.meter import PlayMeter
from desalt.app.stream.processor import Result
from desalt.app.stream.settings import Settings
from desalt.app.viewer.render.slot import Slot
from desalt.app.viewer.saving.command_line import join
from desalt.filters.picture import to_picture

TICK = Fraction(1, 25)


def frame(number):
    picture = to_picture(np.zeros((1, 1), np.uint8))
    return Frame(picture, number * TICK, TICK, number, arrived=float(number * TICK))


def shown(number, run=0, stand_in=False, generation=0, decode=0.0):
    result = Result(*[frame(number)] * 3, None, 0.002, 10, 20 if stand_in else 30, 0.5)
    delay = Delay("Stand-in", "Compiling.") if stand_in else None
    pace = Pace(run, number, float(TICK), decode, 0.003)
    return DisplayFrame((Filtered(Settings("none"), result, delay),), generation, pace)


def metered(meter, *frames):
    for each in frames:
        meter.add(each, each.result.original.arrived + 0.01, 0.001)
    return meter


def test_the_report_counts_drops_but_not_pauses_stand_ins_or_late_results():
    meter = metered(PlayMeter(from_generation=1), shown(0), shown(1, stand_in=True, generation=1))
    metered(meter, *(shown(number, generation=1) for number in (10, 11, 14)))
    metered(meter, *(shown(number, run=1, generation=1) for number in (90, 91)))
    assert meter.report() == pytest.approx(
        {
            "frames": 5,
            "dropped": 2,
            "fps": 3 / 0.2,
            "latency_ms": 10,
            "filter_ms": 2,
            "psnr_noisy": 10,
            "psnr_restored": 30,
            "repaired_share": 0.5,
        }
    )


@pytest.mark.parametrize(
    ("step", "decode", "why"), [(1, 0, ""), (2, 0, "other work"), (1, 0.07, "decoding takes 70")]
)
def test_lag_is_put_down_to_its_cause(step, decode, why):
    frames = [shown(number, decode=decode) for number in range(0, 60, step)]
    told = metered(PlayMeter(), *frames).readings(frames[-1]).why_slow
    assert why in told
    assert bool(told) == bool(why)


@pytest.mark.parametrize(
    ("now", "decode", "played", "dropped", "due"),
    [
        (0.03, 0, 0, 0, 0),  # a little late: the next frames will make it up
        (0.21, 0, 5, 5, 0.2),
        (0.21, 0.05, 0, 0, 0.21),  # the decoder is the slow one, so the clock waits
    ],
)
def test_late_frames_of_a_file_are_skipped(monkeypatch, now, decode, played, dropped, due):
    cache = SimpleNamespace(
        info=SimpleNamespace(rate=25, live=False),
        prefetcher=SimpleNamespace(decode_seconds=decode),
        after=lambda each: frame(each.index + 1),
    )
    monkeypatch.setattr(clock, "perf_counter", lambda: 0.0)
    pace = clock.Clock(cache, 1.0, Fraction(0))
    monkeypatch.setattr(clock, "perf_counter", lambda: now)
    chosen, count = pace.catch_up(frame(0))
    assert (chosen.index, count, pace.due(chosen)) == (played, dropped, pytest.approx(due))


def test_a_slot_keeps_only_the_newest():
    slot = Slot()
    slot.put("old")
    slot.put("new")
    assert (slot.wait(), slot.take()) == ("new", None)
    slot.close()
    assert slot.wait() is None


def test_commands_are_quoted_for_powershell_on_windows():
    words = ["desalt", r"C:\a.mp4", "it's $5", "blob:0.1,salt=1"]
    assert join(words, "win32") == r"desalt C:\a.mp4 'it''s $5' 'blob:0.1,salt=1'"
