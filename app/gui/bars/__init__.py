"""The bars over and under the picture."""
