"""What the published filters are made of. Each layer uses `simd` and those above it in this list.

- `memory`, `padded`, `walk`: a plane with a mirrored margin, and the orders in which it is visited.
- `windows`, `ranks`: the shapes of windows, and their medians and trimmed means.
- `detectors`, `repairs`, `adaptive`, `fuzzy`, `refined`: the steps that several filters share.

`catalog/minmax.py` is the shortest example of a filter built from them.
"""
