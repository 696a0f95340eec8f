"""Kernels that align a family: pair probabilities on lanes, votes, and merging."""
