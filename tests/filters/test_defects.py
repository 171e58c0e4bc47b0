import cv2
import numpy as np
import pytest
from desalt.filters import add_noise
from desalt.filters.defects import DefectMap, learn
from desalt.filters.picture import Picture, to_array, to_picture
from skimage import data


def learned(frames, **options):
    return learn(map(to_picture, frames), **options)


def repaired(defects, image):
    return to_array(defects.repair(to_picture(image)).planes, image.ndim)


def panning(photo, count=16):
    wide = cv2.resize(photo, (760, 440), interpolation=cv2.INTER_CUBIC)
    return np.stack([wide[2 * n : 2 * n + 360, 5 * n : 5 * n + 640] for n in range(count)])


def grainy(level, spread, shape, dtype=np.uint8):
    return np.rint(np.random.default_rng(0).normal(level, spread, shape)).astype(dtype)


def test_a_map_learned_on_a_moving_scene_cleans_a_second_clip_from_its_first_frame():
    rng = np.random.default_rng(1)
    ys, xs = np.unravel_index(rng.choice(360 * 640, 500, replace=False), (360, 640))
    places = ys, xs, rng.integers(3, size=500)
    excess = np.zeros((360, 640, 3), np.int16)
    excess[places] = rng.integers(40, 201, 500)

    defects = learned(np.minimum(panning(data.astronaut()) + excess, 255).astype(np.uint8))
    assert len(defects.pixels - set(zip(xs, ys, strict=True))) <= 5

    clean = panning(data.chelsea(), 1)[0]
    damaged = np.minimum(clean + excess, 255).astype(np.uint8)
    restored = repaired(defects, damaged)
    assert np.mean(cv2.absdiff(restored, clean)[places] < 20) >= 0.95
    np.testing.assert_array_equal(restored[~defects.mask()], damaged[~defects.mask()])


@pytest.mark.parametrize(("count", "spread"), [(1, 0), (1, 2), (6, 2)])
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_clusters_lines_and_corners_of_a_flat_field_all_go(count, spread, dtype):
    frames = grainy(100, spread, (count, 60, 80), dtype)
    frames[:, 10, 10:12] = frames[:, 20:22, 20:22] = frames[:, 30:33, 30:33] = 220
    frames[:, 0, 0] = frames[:, -3:, -3:] = frames[:, 12:15, 51:54] = 255
    frames[:, -1, 0] = frames[:, :2, -2:] = 0
    truth = abs(frames[0] - 100.0) > 50
    frames[:, :, 50] += 40
    frames[:, 45] -= 40
    truth[:, 50] = truth[45] = True

    defects = learned(frames)
    assert (defects.columns, defects.rows) == ({50}, {45})
    np.testing.assert_array_equal(defects.mask(), truth)
    assert abs(repaired(defects, frames[0]) - 100.0).max() <= 5 * spread


def test_a_moving_scene_and_passing_specks_are_not_defects():
    frames = [
        add_noise(f, "salt-pepper", 0.02, seed=n) for n, f in enumerate(panning(data.coffee()))
    ]
    assert not learned(frames).mask().any()


def test_still_text_edges_and_lines_are_not_defects():
    chart = np.full((120, 240), 60, np.uint8)
    cv2.rectangle(chart, (150, 60), (220, 100), 230, -1)
    cv2.line(chart, (10, 110), (130, 70), 255)
    cv2.line(chart, (140, 50), (140, 110), 0)
    cv2.putText(chart, "Fig. 1: it is fine.", (8, 30), cv2.FONT_HERSHEY_SIMPLEX, 0.6, 255)
    assert not learned([chart] * 4).mask().any()


def test_a_narrow_range_of_16_bits_is_judged_by_its_own_contrast():
    frame = (7000 + 8 * np.arange(32) + grainy(10, 2, (24, 32))).astype(np.uint16)
    frame[5, 7] = 0
    frame[15, 20] += 150
    assert learned([frame]).pixels == {(7, 5), (20, 15)}


def test_sensitivity_finds_fainter_defects():
    frame = grainy(20, 1, (40, 40))
    frame[9, 30] = 30
    assert (learned([frame]).pixels, learned([frame], sensitivity=2).pixels) == (set(), {(30, 9)})


def test_a_long_clip_is_sampled_throughout_and_ends_at_a_new_size():
    def frames():
        for number in range(400):
            frame = np.full((8, 8), 50, np.uint8)
            frame[(1, 1) if number < 70 else (5, 6)] = 250
            yield frame
        yield np.zeros((9, 9), np.uint8)

    assert learned(frames()) == DefectMap(8, 8, frozenset({(6, 5)}))


def test_subsampled_chroma_is_learned_and_repaired():
    luma, chroma = np.full((21, 31), 90, np.uint8), np.full((11, 16), 128, np.uint8)
    red = chroma.copy()
    luma[7, 9] = red[3, 4] = red[10, 15] = 240
    picture = Picture((luma, chroma, red), 255, "yuv")
    defects = learn([picture])
    assert defects.pixels == {(9, 7), (30, 20)}
    assert [np.ptp(plane) for plane in defects.repair(picture).planes] == [0, 0, 0]
    assert luma[7, 9] == 240


@pytest.mark.parametrize("shape", [(1, 1), (3, 50), (5, 5, 3)])
def test_tiny_pictures_have_no_defects(shape):
    assert not learned([np.zeros(shape, np.uint8)]).mask().any()


def test_repair_follows_gradients_and_edges():
    y, x = np.indices((20, 20))
    defects = DefectMap(20, 20, frozenset({(9, 9), (9, 10), (10, 10), (4, 4)}))
    for clean in (3 * x + 5 * y, 200 * (x >= 10), 200 * (x > y)):
        damaged = np.where(defects.mask(), 77, clean).astype(np.uint8)
        np.testing.assert_allclose(repaired(defects, damaged), clean, atol=2)


def test_a_sample_with_no_sound_neighbour_stays():
    image = np.uint8([[5, 9]])
    assert repaired(DefectMap(2, 1, rows=frozenset({0})), image).tolist() == [[5, 9]]
    assert repaired(DefectMap(2, 1), image).tolist() == [[5, 9]]
    assert repaired(DefectMap(2, 1).toggled(0, 0), image).tolist() == [[9, 9]]


def test_a_toggle_adds_a_pixel_or_removes_what_is_there():
    empty = DefectMap(4, 3)
    assert np.argwhere(empty.toggled(3, 1).mask()).tolist() == [[1, 3]]
    assert empty.toggled(3, 1).toggled(3, 1) == empty
    assert DefectMap(4, 3, columns=frozenset({2})).toggled(2, 0) == empty


def test_another_size_is_refused_with_both_sizes():
    with pytest.raises(ValueError, match="for 4x3 pictures, and this one is 3x4"):
        repaired(DefectMap(4, 3), np.zeros((4, 3), np.uint8))
