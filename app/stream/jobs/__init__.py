"""Long jobs: segments that are kept as they are done, here or by workers, and then joined."""
