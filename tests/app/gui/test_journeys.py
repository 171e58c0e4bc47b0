"""Whole jobs from start to end, with the real filters. The webcam's is in `with_camera.py`."""

import cv2
import numpy as np
from desalt.app import defect_file
from PyQt6.QtTest import QTest

from .footage import read_clip, read_sound, write_clip
from .user import LEFT

WIDTH, HEIGHT = 128, 96


def panning(count):
    """A smooth scene that drifts by a pixel a frame."""
    coarse = np.random.default_rng(1).integers(70, 170, (8, 8 + count // 10, 3), np.uint8)
    scene = cv2.resize(coarse, (WIDTH + count, HEIGHT), interpolation=cv2.INTER_CUBIC)
    return [scene[:, number : number + WIDTH].copy() for number in range(count)]


def test_a_dirty_film_is_mended_with_dust_and_ten_seconds_are_saved_with_sound(
    real_filters, start, tmp_path
):
    true, worst, rng = panning(60), 6, np.random.default_rng(0)
    dirtied = [each.copy() for each in true]
    for number, frame in enumerate(dirtied):
        for place in rng.integers(8, (WIDTH - 8, HEIGHT - 8), (12 if number == worst else 2, 2)):
            cv2.circle(frame, place.tolist(), 2, (10, 10, 10), -1, cv2.LINE_AA)
    reel = write_clip(tmp_path / "film.mkv", dirtied, rate=5, sound=True)
    user = start(reel, "auto")

    user.press("Space")
    user.click("Film dirt")
    user.until(lambda: user.session.scan.done)
    user.press("W")
    user.settle()
    assert user.frame_number == worst
    user.press("I", "Ctrl+E")
    user.fill("Length in seconds", "10")
    user.click("Lossless")
    assert user.losses() == "Nothing is lost."
    user.export()
    user.exported()

    saved = np.array([rgb for _, rgb in read_clip(tmp_path / "film-clean.mkv")], int)
    before, wanted = (np.array(each[worst : worst + 50], int) for each in (dirtied, true))
    assert saved.shape == wanted.shape
    assert np.square(saved - wanted).mean() < 0.4 * np.square(before - wanted).mean()
    assert (saved == before).mean() > 0.8
    sound, whole = read_sound(tmp_path / "film-clean.mkv"), read_sound(reel)
    assert 10 <= len(sound) / 8000 < 10.2
    assert sound.tobytes() in whole[round(1.1 * 8000) : round(11.3 * 8000)].tobytes()


def test_hot_pixels_are_found_the_map_is_corrected_and_saved_and_the_clip_exported(start, tmp_path):
    true, hot, missed = panning(60), {(20, 30), (100, 11), (64, 80)}, (90, 50)
    frames = [each.copy() for each in true]
    for frame in frames:
        for x, y in hot:
            frame[y, x] = 250
        frame[missed[::-1]] += 1  # too faint to be found
    user = start(write_clip(tmp_path / "night.mkv", frames))

    user.click("Find defects")
    assert user.controls("Search progress")
    user.until(lambda: "Found 3 pixels" in user.messages)
    assert user.state.settings.defects.pixels == hot
    user.press("Esc")
    user.settle()
    for pixel in (missed, (20, 30)):
        QTest.mouseClick(user.canvas, LEFT, pos=user.place(*pixel))
    assert user.state.settings.defects.pixels == hot - {(20, 30)} | {missed}
    user.press("Ctrl+Z", "Ctrl+Shift+S")
    user.answer(tmp_path / "sensor")
    assert defect_file.load(tmp_path / "sensor.txt").pixels == hot | {missed}
    user.press("Ctrl+E")
    user.click("Lossless")
    user.export()
    user.exported()

    saved = np.array([rgb for _, rgb in read_clip(tmp_path / "night-clean.mkv")], int)
    np.testing.assert_allclose(saved, true, atol=4)
    assert (saved != true).any(axis=(0, 3)).sum() <= 4
    assert user.window.close()
