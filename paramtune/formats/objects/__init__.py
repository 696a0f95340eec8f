"""Whatever stands in a path's place in Python: converted on the way in, and back."""
