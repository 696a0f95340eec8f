"""The items of a study, in its training set and its test set."""
