"""What the two networks share: tiles, the kernels before and after them, and the runtime."""
