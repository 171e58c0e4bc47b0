"""Fits the small networks of `auto` and `dust` to synthetic clips. See docs/auto.md."""
