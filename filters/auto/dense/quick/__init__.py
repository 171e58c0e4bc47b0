"""The dense steps in a hurry: one sweep, in 16-bit counts, row by row. Same model, same weights."""
