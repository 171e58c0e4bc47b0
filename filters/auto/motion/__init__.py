"""Block motion between two canvases, and warping along it."""
