from fractions import Fraction

import av
import pytest
from desalt.app import clean
from desalt.app.media.read.source import open_source
from desalt.app.media.timecode import Timecode

from .clips import make_clip

NTSC = Fraction(30_000, 1001)


@pytest.mark.parametrize(
    ("first", "rate", "frames", "then"),
    [
        ("10:00:00:00", 25, 51, "10:00:02:01"),
        ("23:59:59:24", 25, 1, "00:00:00:00"),
        ("00:00:59:29", NTSC, 1, "00:01:00:00"),
        ("00:00:59;29", NTSC, 1, "00:01:00;02"),
        ("00:09:59;29", NTSC, 1, "00:10:00;00"),
        ("00:00:00;00", NTSC, 107_892, "01:00:00;00"),
        ("00:00:59;59", 2 * NTSC, 1, "00:01:00;04"),
    ],
)
def test_frames_are_counted_on(first, rate, frames, then):
    assert str(Timecode.parse(first, rate).after(frames)) == then


@pytest.mark.parametrize("suffix", [".mov", ".mkv"])
def test_a_part_has_the_timecode_of_its_own_first_frame(tmp_path, suffix):
    source = make_clip(
        tmp_path / f"in{suffix}",
        60,
        prepare=lambda container, video: container.metadata.update(timecode="10:00:00:00"),
    )
    clean(source, tmp_path / "out.mov", filter="none", start=2.04)
    with av.open(str(tmp_path / "out.mov")) as container:
        assert container.streams.video[0].metadata["timecode"] == "10:00:02:01"
    with open_source(source) as opened:
        assert opened.frame_name(26) == "10:00:01:01"
