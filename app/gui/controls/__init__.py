"""The plain controls that the panels are made from."""
