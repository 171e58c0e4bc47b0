"""Fits, scores and ships the two networks."""
