"""Scores filters against each other on the same noise, and reports the result."""
