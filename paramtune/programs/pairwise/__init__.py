"""The aligners of two sequences that tuned values can go to."""
