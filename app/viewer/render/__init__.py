"""Turns display frames into the pixels of each pane."""
