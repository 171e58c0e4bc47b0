"""Recognises dense noise: its kind, its density and where it lies."""
