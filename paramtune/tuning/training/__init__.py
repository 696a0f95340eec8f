"""What happens on one training side: its parts, its learned matrix and its searches."""
