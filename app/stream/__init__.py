"""The streaming core, which the window and `desalt clean` share."""
