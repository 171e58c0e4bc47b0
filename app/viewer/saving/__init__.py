"""Keeps the result: snapshots, recordings and exports."""
