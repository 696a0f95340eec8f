"""The model `profile`, with its networks, their training and their weights."""
