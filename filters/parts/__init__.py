"""What the published filters are made of. Each layer uses only those above it in this list.

- `lanes`, `spot`, `networks`: vectors of samples, how kernels load and store them, and sorting.
- `sheet`, `walk`: a plane with a mirrored margin, and the orders in which a kernel visits it.
- `windows`, `ranks`: the shapes of windows, and their medians and trimmed means.
- `detectors`, `repairs`, `adaptive`: the steps that several filters share.
"""
