"""The aligners of whole families, which a study runs and tunes as models."""
