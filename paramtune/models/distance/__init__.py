"""Scores that fit the evolutionary distance of each pair."""
