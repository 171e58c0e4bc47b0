import numpy as np
import pytest
from desalt.filters import psnr

from scripts.readme import rivals
from scripts.readme.damage import CASES
from scripts.readme.footage import SCORED, as_frames, cleaned, demo
from scripts.readme.table import samples, scored


@pytest.fixture(scope="module")
def clip():
    return demo(160)


@pytest.mark.parametrize("name", CASES)
def test_each_damage_shows_and_is_the_same_on_every_run(clip, name):
    truth, damaged = (samples(scored(each)) for each in CASES[name].frames(clip))
    assert psnr(truth, damaged) < 40
    assert np.array_equal(damaged, samples(scored(CASES[name].frames(clip)[1])))


def test_no_rival_is_scored_against_the_wrong_frame():
    levels = np.arange(5, 245, 15)
    frames = as_frames(np.broadcast_to(levels[:, None, None], (16, 32, 48)))
    attempts = dict([*rivals.ffmpeg(frames), *rivals.inpainting(frames)])
    attempts["ours"] = scored(cleaned(frames, "median", {}))
    for name, result in attempts.items():
        assert [np.median(grey) for (grey,) in result] == list(levels[SCORED]), name
