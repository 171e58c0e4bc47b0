"""Real kinds of damage, from an encoded file to a cleaned one."""

import av
import numpy as np
import pytest
from desalt.app import clean

from tests.app.media.clips import decode, make_clip
from tests.filters.auto.clips import errors, pan

SIZE = (320, 240)
TOP_FIELD_FIRST = 2


def encode(path, pictures, **how):
    frames = [av.VideoFrame.from_ndarray(each).reformat(format="yuv420p") for each in pictures]
    return make_clip(path, size=SIZE, frames=frames, **how)


def pictures_in(path):
    return np.stack([frame.to_ndarray(format="rgb24") for frame in decode(path)])


def test_a_stuck_red_pixel_and_a_white_cluster_go_from_h264(tmp_path):
    clip = pan(24, SIZE[::-1], (0.5, 2), "portrait", colour=True, zoom=1.4)
    damaged = clip.copy()
    damaged[:, 61, 101], damaged[:, 150:152, 201:203] = (255, 0, 0), 255
    source = encode(tmp_path / "in.mp4", damaged, options={"crf": "18"})
    clean(source, tmp_path / "out.mkv", lossless=True)
    sound = pictures_in(encode(tmp_path / "sound.mp4", clip, options={"crf": "18"}))
    before, after = (
        errors(sound, pictures_in(each))[10:] for each in (source, tmp_path / "out.mkv")
    )
    for around in np.s_[:, 58:65, 98:105], np.s_[:, 147:155, 198:206]:
        worst_before, worst_after = (
            each[around].max(axis=(1, 2, 3)).mean() for each in (before, after)
        )
        assert worst_before > 40
        assert worst_after < 25


FROM_THE_START = pytest.mark.xfail(reason="0.896: a first frame's long dashes pass for wires")


@pytest.mark.parametrize(
    ("name", "first", "least"),
    [
        ("auto", 2, 0.99),  # once it knows that this footage has them
        ("dust", 2, 0.99),
        pytest.param("auto", 0, 0.9, marks=FROM_THE_START),
        ("dust", 0, 0.9),
    ],
)
def test_streaks_in_one_field_go(tmp_path, name, first, least):
    fields = pan(20, SIZE[::-1], (0.2, 2), colour=True) // 2 + 20
    clip = fields[::2].copy()
    clip[:, 1::2] = fields[1::2, 1::2]
    rng, damaged = np.random.default_rng(0), clip.copy()
    for frame, _ in np.ndindex(len(clip), 4):
        x = rng.integers(120)
        damaged[frame, 2 * rng.integers(120) + 1, x : x + rng.integers(10, 201)] = 235
    how = {"codec": "ffv1", "context": {"field_order": TOP_FIELD_FIRST}}
    source = encode(tmp_path / "in.mkv", damaged, **how)
    clean(source, tmp_path / "out.mkv", filter=name, lossless=True)
    sound = pictures_in(encode(tmp_path / "sound.mkv", clip, **how))
    left = errors(sound, pictures_in(tmp_path / "out.mkv")).max(axis=-1)
    struck = (damaged != clip).any(axis=-1)
    assert np.mean(left[first:][struck[first:]] < 30) > least
