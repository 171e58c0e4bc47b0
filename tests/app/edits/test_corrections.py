"""Keeping and mending, through the processor."""

from fractions import Fraction

import cv2
import numpy as np
import pytest
from desalt.app import DesaltError, clean
from desalt.app.edits.corrections import Keep, Mend
from desalt.app.frame import Frame, Properties
from desalt.app.stream.processor import Processor
from desalt.app.stream.result import recorrected
from desalt.app.stream.settings import Settings
from desalt.filters.picture import Picture

from ..gui.footage import read_clip, write_clip

BLOTCH = np.s_[28:33, 38:43]
STROKE = Mend(1, 9, ((39, 30), (41, 30)))


def texture(seed, peak=255):
    fine = np.random.default_rng(seed).uniform(0.2, 0.8, (40, 60))
    wide = cv2.resize(fine, (120, 80), interpolation=cv2.INTER_LINEAR)
    return (peak * wide).astype(np.uint8 if peak == 255 else np.uint16)


def pan(peak=255):
    return [texture(0, peak)[n : n + 64, 3 * n : 3 * n + 96].copy() for n in range(3)]


def frames(planes, peak=255, **properties):
    pictures = (
        Picture(each, peak, "yuv") if isinstance(each, tuple) else Picture((each,), peak, "grey")
        for each in planes
    )
    return [
        Frame(picture, Fraction(n), Fraction(1), n, Properties(**properties))
        for n, picture in enumerate(pictures)
    ]


def run(given, *corrections, filter="none"):
    processor = Processor(Settings(filter, corrections=corrections))
    return [each for frame in given for each in processor.push(frame)] + processor.flush()


def planes_of(results, number=0):
    return np.array([each.restored.picture.planes[number] for each in results], int)


@pytest.mark.parametrize(("last", "kept"), [(1, [1]), (None, [1, 2])])
def test_a_kept_region_is_untouched_in_its_frames_and_not_counted(last, kept):
    given = pan()
    expected = np.array([cv2.medianBlur(each, 3) for each in given])
    expected[kept, 5:12, 10:30] = np.array(given)[kept, 5:12, 10:30]
    results = run(frames(given), Keep(1, last, 10, 5, 20, 7), filter="median")
    np.testing.assert_array_equal(planes_of(results)[:, 1:-1, 1:-1], expected[:, 1:-1, 1:-1])
    assert not results[1].masks[0][5:12, 10:30].any()


def test_a_kept_pixel_keeps_the_chroma_under_it():
    given = [(texture(0)[:9, :9], texture(1)[:5, :5], texture(2)[:5, :5])]
    (result,) = run(frames(given), Keep(0, 0, 8, 3, 1, 1), filter="median")
    assert result.restored.picture.planes[1][1, 4] == given[0][1][1, 4]


@pytest.mark.parametrize("peak", [255, 1023])
def test_a_mend_follows_motion_and_flicker_and_changes_only_its_stroke(peak):
    true = pan(peak)
    true[2] += peak // 20
    given = [each.copy() for each in true]
    given[1][BLOTCH] = 0
    results = run(frames(given, peak), STROKE)
    np.testing.assert_array_equal(planes_of(results), true)
    assert results[1].repaired_share == 25 / true[1].size


def test_dirt_in_the_next_frame_is_not_copied_in():
    true = [np.tile(np.linspace(90, 160, 96).astype(np.uint8), (64, 1))] * 3
    given = [each.copy() for each in true]
    given[1][BLOTCH], given[2][29:32, 39:42] = 0, 255
    np.testing.assert_allclose(planes_of(run(frames(given), STROKE))[1], true[1], atol=3)


@pytest.mark.parametrize("repeats", [[0], [0, 2]])
def test_frames_with_the_same_dirt_are_not_drawn_on(repeats):
    true = np.tile(np.linspace(90, 160, 96).astype(np.uint8), (3, 64, 1))
    given = true.copy()
    given[[1, *repeats], *BLOTCH] = 170
    np.testing.assert_allclose(planes_of(run(frames(given), STROKE))[1], true[1], atol=3)


@pytest.mark.parametrize("count", [1, 3])
def test_without_a_like_frame_the_surroundings_fill_it(count):
    ramp = np.tile(np.linspace(90, 160, 96).astype(np.uint8), (64, 1))
    dirty = ramp.copy()
    dirty[BLOTCH] = 255
    given = [texture(1)[:64, :96], dirty, texture(2)[:64, :96]] if count == 3 else [dirty]
    results = run(frames(given), Mend(count // 2, STROKE.width, STROKE.points))
    np.testing.assert_allclose(planes_of(results)[count // 2], ramp, atol=3)


def test_a_mosaic_is_mended_colour_by_colour():
    true = np.tile(np.array([[200, 90], [90, 30]], np.uint8), (32, 48))
    dirty = true.copy()
    dirty[BLOTCH] = 255
    results = run(frames([dirty], mosaic="RGGB"), Mend(0, STROKE.width, STROKE.points))
    np.testing.assert_array_equal(planes_of(results)[0], true)


def test_correcting_a_finished_frame_equals_a_run_with_that_correction():
    given, corrections = frames(pan()), (STROKE, Keep(0, None, 40, 0, 9, 60))
    settings = Settings("median", corrections=corrections)
    again = recorrected(run(given, filter="median")[1], given[::2], settings)
    np.testing.assert_array_equal(
        planes_of([again])[0], planes_of(run(given, *corrections, filter="median"))[1]
    )


def test_corrections_for_another_size_are_refused():
    settings = Settings("none", corrections=(STROKE,), corrected_size=(640, 480))
    with pytest.raises(DesaltError, match="for 640x480 pictures, and this one is 96x64"):
        Processor(settings).push(frames(pan())[0])


@pytest.mark.parametrize("workers", [1, 2])
def test_mends_on_both_sides_of_a_segments_join_draw_on_their_neighbours(tmp_path, workers):
    true = np.array([np.dstack([texture(0)[:48, n % 8 : n % 8 + 64]] * 3) for n in range(310)])
    given = true.copy()
    given[299, 10:14, 20:24] = given[300, 30:34, 40:44] = 0
    edits = tmp_path / "edits.txt"
    edits.write_text("desalt-edits 1\nfilter none\nsize 64 48\nmend 299 9 22 12\nmend 300 9 42 32")
    source, output = write_clip(tmp_path / "in.mkv", given), tmp_path / "out.mkv"
    clean(source, output, edits=edits, lossless=True, workers=workers)
    np.testing.assert_array_equal([rgb for _, rgb in read_clip(output)], true)
