"""The model `consistency`, and the alignment of a family with any model."""
