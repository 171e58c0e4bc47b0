"""Live playback and the window's state. Nothing here knows of Qt."""
