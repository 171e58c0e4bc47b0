"""Finds the damage in a source, and edits its defect map."""
