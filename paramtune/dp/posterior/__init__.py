"""Sums over all alignments of a pair, and their decoding."""
