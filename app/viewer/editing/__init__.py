"""Corrections to a source: making them, undoing them, and keeping them in a file."""
