"""Align a pair, a family, or many families."""
