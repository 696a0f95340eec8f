"""The model `pair-hmm`, and the estimation of its two probabilities."""
