"""Finds the damage in a source, advises on it, and edits its defect map."""
