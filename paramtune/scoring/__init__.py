"""What several models share: matrices, profiles, network layers and model files."""
