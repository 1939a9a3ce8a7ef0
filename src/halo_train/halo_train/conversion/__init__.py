"""Turns networks of other formats into ONNX."""
