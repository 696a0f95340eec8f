"""Whole tables over the traces of one pair."""
