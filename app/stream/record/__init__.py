"""The record of an export: what was found in each frame, the log, the masks and the settings."""
