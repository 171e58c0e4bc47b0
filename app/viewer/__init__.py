"""The window's state, preferences and rendering. Nothing here knows of Qt."""
