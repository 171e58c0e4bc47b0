"""The panel beside the picture, and the bars around it."""
