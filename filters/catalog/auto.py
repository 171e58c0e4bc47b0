"""The default filter, which is told nothing about the noise.

It recognises the noise in each frame, and repairs only the samples that it finds damaged, from
their neighbours, the other colour channels and the previous frame. See [the method](auto.md).
"""

from ..auto.restorer import SIDES, Auto
from ..declaration import Filter, Param, Suits

CONTROLS = (
    Param("sensitivity", 1.0, "Higher repairs more, at more risk to fine detail.", 0.25, 4),
    Param(
        "repair",
        "both",
        "Repair samples that are too bright, too dark, or both.",
        choices=tuple(SIDES),
    ),
    Param(
        "effort",
        "realtime",
        "On frames of over a million samples, best is slower and cleaner.",
        choices=("realtime", "best"),
    ),
)

FILTER = Filter(
    "auto",
    "Recognises the noise itself, and repairs only what is damaged, with help from earlier frames.",
    Suits.ANY,
    Auto,
    CONTROLS,
)
