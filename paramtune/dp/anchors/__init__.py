"""Ungapped segments, their best chain, and what lies between."""
