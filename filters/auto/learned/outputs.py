"""The channels of the network's verdicts on each 4x4 samples."""

HOT, DASHES = "hot pixels", "dashes"
KINDS = (
    "smeared impulses",
    HOT,
    "radiation hits",
    DASHES,
    "dust",
    "scratches",
    "blocks",
)

PROOF = 0
"""The odds, in nats, that there is damage, and no true detail that looks like it.

The odds for single samples cannot serve: many of those lie near the limit of the visible.
"""
SPECK = 1
"""The odds of a one-frame speck, which only `dust` repairs."""
KIND = slice(2, 2 + len(KINDS))
"""A score for each of `KINDS`."""
VERDICTS = KIND.stop

SURE = 3.0
"""Odds above this make a sure case."""
