"""The dense steps when fast: the same model and weights, as one sweep in 16-bit counts.

Sums stop at the ends of that type. Only the brightest parts of stretched deep data get there.
"""
