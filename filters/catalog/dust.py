"""`auto`, and also specks and blotches that last one frame.

It looks one frame ahead, so its output lags by a frame. A small object that moves by more than its
own size in each frame can look the same as dust. See [kinds of damage](damage.md).
"""

from ..auto.dust import Dust
from ..declaration import Filter, Suits
from .auto import CONTROLS

FILTER = Filter(
    "dust",
    "Does what auto does, and also removes specks and blotches that last one frame.",
    Suits.ANY,
    Dust,
    CONTROLS,
)
