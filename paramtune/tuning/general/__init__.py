"""General values: the presets, and shrinkage toward them."""
