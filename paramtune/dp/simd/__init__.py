"""Compilation and explicit vectors, for all kernels."""
