"""What happens on one training set: its parts, its learned matrix and its searches."""
