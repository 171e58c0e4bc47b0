"""Live outputs: a virtual camera, and streams."""
