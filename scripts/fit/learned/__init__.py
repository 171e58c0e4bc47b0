"""Fits the networks that run on ONNX Runtime: the learned stage, and `degrain`."""
