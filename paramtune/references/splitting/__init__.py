"""Training and test sets that share no sequence."""
