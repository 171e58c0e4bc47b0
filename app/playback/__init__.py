"""Plays a source through the filters, in time. Nothing here knows of Qt."""
