"""The search for values that another aligner accepts."""
