"""What the published filters are made of. Each layer uses only those above it in this list.

- `codegen`, `lanes`, `networks`: vectors of samples, and how to sort them.
- `spot`, `scattered`: how kernels read and write those.
- `memory`, `sheet`, `walk`: a plane with a mirrored margin, and the orders in which it is visited.
- `windows`, `ranks`: the shapes of windows, and their medians and trimmed means.
- `detectors`, `repairs`, `adaptive`, `refined`: the steps that several filters share.

`catalog/minmax.py` is the shortest example of a filter built from them.
"""
