"""Keeps the picture moving while Numba compiles. Outside, a frame is merely `ready` or not."""
