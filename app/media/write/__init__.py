"""Outputs: video and images, with their codecs and their other tracks."""
