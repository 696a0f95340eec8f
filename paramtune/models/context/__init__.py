"""The model `context`, with its networks, their training and their weights."""
