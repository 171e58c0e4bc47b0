"""Finds out what a clip is and what damage it has, and advises: for `inspect` and the window."""
