from importlib.resources import files

import av
import cv2
import numpy as np


def test_the_demo_is_small_and_loops_without_a_jump():
    path = files("desalt.assets") / "demo.mp4"
    assert len(path.read_bytes()) <= 3_000_000
    with av.open(str(path)) as container:
        frames = [frame.to_ndarray(format="gray")[::4, ::4] for frame in container.decode(video=0)]
    steps = [np.mean(cv2.absdiff(frames[n - 1], frames[n])) for n in range(len(frames))]
    assert 0 < steps[0] < 1.2 * max(steps[1:])
