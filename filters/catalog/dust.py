"""`auto`, and also dirt, hairs and blocks that last one frame, and upright scratches.

It looks ahead for frames that differ: by up to four frames, or in `create` by one. A small object
that jumps, or changes its shape from frame to frame, can look the same as dust.
See [kinds of damage](damage.md).
"""

from functools import partial

from ..auto.analysis.moment import MOST_REPEATS
from ..auto.stage import Auto
from ..declaration import Filter, Param, Suits
from .auto import CONTROLS

FILTER = Filter(
    "dust",
    "Does what auto does, and also removes dirt that lasts one frame, and scratches.",
    Suits.ANY,
    partial(Auto, MOST_REPEATS),
    (*CONTROLS, Param("scratches", True, "Remove upright scratches too.")),
    build_for_loop=partial(Auto, 1),
)
