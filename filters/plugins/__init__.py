"""Filters from outside desalt: a function, a Python file, or an installed package's entry point."""
