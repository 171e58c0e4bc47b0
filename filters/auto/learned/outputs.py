"""The channels of the network's verdicts on each 2x2 cell."""

from ..packing import PHASES

HOT = "hot pixels"
KINDS = (
    "smeared impulses",
    HOT,
    "radiation hits",
    "dashes",
    "dust",
    "scratches",
    "blocks",
)

DAMAGE = slice(0, PHASES)
"""The odds, in nats, that each luma sample is damaged."""
SPECK = PHASES
"""The odds of a one-frame speck, which only `dust` repairs."""
KIND = slice(SPECK + 1, SPECK + 1 + len(KINDS))
"""A score for each of `KINDS`."""
PROOF = KIND.stop
"""The odds that there is damage nearby, and no true detail that looks like it.

`DAMAGE` cannot serve: it is never sure of a sample whose error lies near the limit of the visible.
"""
VERDICTS = PROOF + 1

SURE = 1.0
"""Odds above this make a sure case."""
