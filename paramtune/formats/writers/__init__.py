"""Alignments as text that other programs read."""
