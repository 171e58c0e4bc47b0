"""Fits the network of `degrain`."""
