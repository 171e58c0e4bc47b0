"""Corrections that a user makes to a restored clip, and the file that stores them."""
