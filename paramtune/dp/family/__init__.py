"""Kernels that align a family: pair probabilities on lanes, consistency, and merging."""
