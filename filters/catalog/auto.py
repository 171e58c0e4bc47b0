"""The default filter, which is told nothing about the noise.

It recognises the noise in each frame, and repairs only the samples that it finds damaged, from
their neighbours, the other colour channels and the previous frame. See [the method](auto.md).
"""

from functools import partial

from ..auto.stage import SIDES, Auto
from ..declaration import Filter, Param, Suits

CONTROLS = (
    Param("sensitivity", 1.0, "Higher repairs more, at more risk to fine detail.", 0.25, 4),
    Param(
        "repair",
        "both",
        "Repair samples that are too bright, too dark, or both.",
        choices=tuple(SIDES),
    ),
    Param("degrain", 0.0, "How much of the sensor noise or grain to remove as well.", 0, 2),
    Param(
        "effort",
        "realtime",
        "realtime fits a frame's time. best is slower and cleaner, and the default where "
        "nothing waits on the clock.",
        choices=("realtime", "best"),
    ),
    Param("device", "cpu", "The ONNX Runtime provider that runs the networks, such as cuda."),
)

FILTER = Filter(
    "auto",
    "Recognises the noise itself, and repairs only what is damaged, with help from earlier frames.",
    Suits.ANY,
    partial(Auto, 0),
    CONTROLS,
)
