from dataclasses import replace
from fractions import Fraction

import av
import numpy as np
import pytest
from desalt.app import DesaltError, clean, defect_file
from desalt.app.errors import UsageError
from desalt.app.frame import Frame, Properties
from desalt.app.stream.processor import Processor
from desalt.app.stream.settings import Settings
from desalt.filters import registry
from desalt.filters.declaration import Filter, Param, Suits, per_plane
from desalt.filters.defects import DefectMap
from desalt.filters.noise import Noise
from desalt.filters.picture import Picture, to_picture
from desalt.filters.stage import Restored

from ..media.clips import beep_time, decode, make_clip, numbers_in, scene, times_in

SALT = (Noise("salt-pepper", 0.3),)


class Late:
    """Changes nothing, a frame late, and marks the samples above 100."""

    delay = 1

    def __init__(self):
        self.held = []

    def push(self, picture):
        finished = self.flush()
        self.held = [Restored(picture, tuple(plane > 100 for plane in picture.planes))]
        return finished

    def flush(self):
        finished, self.held = self.held, []
        return finished

    def reset(self):
        self.held = []


def brightest(plane, peak, **unused):
    return np.full_like(plane, plane.max())


@pytest.fixture(autouse=True)
def catalog(monkeypatch):
    params = Param("size", 3, "", 3, 9), Param("wide", False, "")
    declared = (
        *registry.declarations(),
        Filter("late", "", Suits.ANY, Late),
        Filter("brightest", "", Suits.ANY, per_plane(brightest), params),
    )
    monkeypatch.setattr(registry, "declarations", lambda: declared)


def frame(index, picture=None, **properties):
    picture = picture or to_picture(scene(index))
    return Frame(picture, Fraction(index, 25), Fraction(1, 25), index, Properties(**properties))


def test_settings_come_back_from_their_own_flags(tmp_path):
    defect_file.save(DefectMap(4, 4, frozenset({(1, 1)})), tmp_path / "map")
    settings = Settings.parse(
        "brightest", ["wide=yes", "size=3"], ["random:0.2"], 7, tmp_path / "map"
    )
    assert settings.defects.pixels == {(1, 1)}
    flags = "--filter brightest --set wide=true --noise random:0.2 --seed 7 --defects"
    assert settings.arguments() == [*flags.split(), str(tmp_path / "map")]
    assert Settings().arguments() == []


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("brigthest",), "did you mean 'brightest'"),
        (("brightest", ["size=11"]), "from 3 to 9"),
        (("brightest", ["size"]), "KEY=VALUE"),
        (("brightest", ["sise=3"]), "did you mean 'size'"),
        (("none", [], ["salt-pepper:2"]), "salt-pepper"),
        (("none", [], [], -1), "seed"),
    ],
)
def test_wrong_settings_are_wrong_usage(arguments, message):
    with pytest.raises(UsageError, match=message):
        Settings.parse(*arguments)


@pytest.mark.parametrize("fields", ["progressive", "top-first"])
def test_a_filter_with_a_delay_keeps_the_panes_and_the_psnr_aligned(fields):
    processor = Processor(Settings("late", noises=SALT))
    batches = [processor.push(frame(n, fields=fields)) for n in range(3)] + [processor.flush()]
    assert [len(batch) for batch in batches] == [0, 1, 1, 1]
    for index, (result,) in enumerate(batches[1:]):
        assert result.restored.index == index
        np.testing.assert_array_equal(np.dstack(result.original.picture.planes), scene(index))
        np.testing.assert_array_equal(result.restored.picture.planes, result.noisy.picture.planes)
        assert result.psnr_noisy == result.psnr_restored < 15


def test_a_filter_with_a_delay_keeps_the_sound_aligned(tmp_path):
    clean(make_clip(tmp_path / "a.mp4", sounds=["aac"]), tmp_path / "b.mp4", filter="late")
    assert numbers_in(tmp_path / "b.mp4") == list(range(10))
    assert times_in(tmp_path / "b.mp4") == list(range(0, 400, 40))
    assert beep_time(tmp_path / "b.mp4") == pytest.approx(0.2, abs=0.003)


def test_a_reset_forgets_the_frame_held_back():
    processor = Processor(Settings("late"))
    processor.push(frame(0))
    processor.reset()
    assert [r.original.index for r in processor.push(frame(7)) + processor.flush()] == [7]


def test_new_noise_keeps_the_running_filter():
    processor = Processor(Settings("late"))
    processor.push(frame(0))
    processor.retune(replace(processor.settings, noises=SALT))
    before, after = processor.push(frame(1)) + processor.flush()
    assert before.psnr_noisy is None
    assert after.psnr_noisy < 15


def test_noise_depends_on_the_seed_and_the_index_alone():
    def noisy(seed, index):
        (result,) = Processor(Settings("none", {}, SALT, seed)).push(frame(index, frame(0).picture))
        return np.dstack(result.noisy.picture.planes).tobytes()

    assert noisy(1, 5) == noisy(1, 5)
    assert len({noisy(1, 5), noisy(2, 5), noisy(1, 6)}) == 3


@pytest.mark.parametrize("height", [8, 6, 5])
def test_fields_are_filtered_apart_in_their_own_planes(height):
    def combed(rows, columns):
        return np.repeat(10 + 100 * (np.arange(rows, dtype=np.uint8) % 2)[:, None], columns, 1)

    picture = Picture((combed(height, 8), *[combed(-(-height // 2), 4)] * 2), 255, "yuv")
    (woven,) = Processor(Settings("brightest")).push(frame(0, picture, fields="bottom-first"))
    (whole,) = Processor(Settings("brightest")).push(frame(0, picture))
    assert woven.restored.picture.layout == picture.layout
    assert woven.repaired_share == 0 < whole.repaired_share


def test_a_defect_map_is_applied_and_one_of_another_size_is_refused(tmp_path):
    stuck = np.full((48, 64), 50, np.uint8)
    stuck[3, 5] = 255
    source = make_clip(
        tmp_path / "a.mkv",
        codec="ffv1",
        pixel_format="gray",
        frames=[av.VideoFrame.from_ndarray(stuck, "gray")],
    )
    defect_file.save(DefectMap(64, 48, frozenset({(5, 3)})), tmp_path / "fits")
    defect_file.save(DefectMap(32, 24, frozenset({(5, 3)})), tmp_path / "other")
    clean(source, tmp_path / "b.png", filter="none", defects=tmp_path / "fits")
    np.testing.assert_array_equal(decode(tmp_path / "b.png")[0].to_ndarray(), 50)
    with pytest.raises(DesaltError, match="32x24"):
        clean(source, tmp_path / "c.png", filter="none", defects=tmp_path / "other")
    assert not list(tmp_path.glob("c*"))
