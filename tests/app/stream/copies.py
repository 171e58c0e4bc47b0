"""What the tests of faithful copies share."""

import numpy as np
from desalt.app.media.read.source import open_source

VIDEOS = [".mp4", ".mkv", ".mov", ".webm", ".avi"]


def frames_of(path):
    with open_source(path) as source:
        return list(source.frames())


def assert_same_samples(before, after):
    for one, other in zip(frames_of(before), frames_of(after), strict=True):
        assert one.picture.layout == other.picture.layout
        planes = zip(
            (*one.picture.planes, one.alpha), (*other.picture.planes, other.alpha), strict=True
        )
        for plane, its_copy in planes:
            np.testing.assert_array_equal(plane, its_copy)
