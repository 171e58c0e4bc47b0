"""Made-up measurements with hot pixels, and what must hold once they are cleaned."""

import numpy as np
from desalt.app import clean

HEIGHT, WIDTH = 40, 52
HOT = np.s_[..., 10::15, 12::18]


def steps(dtype, *axes, base=20, step=2):
    """Stripes that a median leaves as they are, and that differ from picture to picture."""
    offsets = np.arange(int(np.prod(axes))).reshape(*axes, 1, 1)
    return (base + step * (np.indices((HEIGHT, WIDTH))[0] // 4 + offsets)).astype(dtype)


def noise(dtype, *axes):
    """Samples from all over the type's range."""
    rng, shape = np.random.default_rng(0), (*axes, HEIGHT, WIDTH)
    if np.dtype(dtype).kind == "f":
        return (rng.normal(size=shape) * 10.0 ** rng.integers(-3, 4, shape)).astype(dtype)
    limits = np.iinfo(dtype)
    return rng.integers(limits.min, limits.max, shape, dtype, endpoint=True)


def spoiled(truth, value=250):
    given = truth.copy()
    given[HOT] = value
    return given


def run(source, output, filter="median", **options):
    """Clean, and return the notes."""
    summary = clean(source, output, filter=filter, overwrite=True, **options)
    return " | ".join(note for file in summary["files"] for note in file["notes"])


def assert_same(got, wanted):
    assert got.dtype.newbyteorder("=") == wanted.dtype.newbyteorder("=")
    assert got.shape == wanted.shape
    np.testing.assert_array_equal(got, wanted)
