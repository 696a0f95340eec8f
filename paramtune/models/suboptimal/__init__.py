"""The alignments of a pair other than the best one, under any model that has an optimum."""
