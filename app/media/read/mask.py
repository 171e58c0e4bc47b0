"""An image as a mask: white on black."""

from contextlib import closing
from pathlib import Path

import numpy as np
from desalt.filters.picture import Array

from ..stacks import kind_of, open_stack

_LOSSY = {".jpg", ".jpeg", ".webp"}
_RINGING = 24  # levels above black, in a lossy file, whose black may itself be 16


def read_mask(path: Path) -> Array:
    """True where the image, as it is stored, is white. Raises `ValueError` if it is no mask."""
    with closing(open_stack(path)) as stack:
        if len(pages := stack.pages()) != 1:
            raise ValueError(f"it holds {len(pages)} pictures, and a mask is one")
        image = stack.read(pages[0].address)
    values = image.planes[0] if image.colour == "yuv" else np.max(image.planes, axis=0)
    if image.alpha is not None:
        values = np.where(image.alpha > image.alpha.max() / 2, values, 0)
    if image.peak is None or kind_of(path) == "FITS":  # each bit may flag a kind of defect
        white = lit = values != 0
    else:
        lit = values > (_RINGING if path.suffix.lower() in _LOSSY else 0)
        white = lit & (values > values.max() / 2)  # for some, white is 1
    if lit.mean() > 0.5:
        raise ValueError(
            "a mask is black, with white at the defects, and most of this image is not black: "
            "invert it, or learn a map from it with `desalt defects`"
        )
    return np.asarray(white)
