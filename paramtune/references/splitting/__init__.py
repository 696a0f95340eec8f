"""Training and held-out sides that share no sequence."""
