"""The picture, and all that is painted over it."""
