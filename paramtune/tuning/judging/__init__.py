"""What the test set says about a winner."""
