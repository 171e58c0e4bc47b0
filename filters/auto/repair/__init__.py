"""Repairs all that the dense stage leaves: chooses tiles, runs the network, and decides."""
