"""From files to families: what is skipped, and what belongs together."""
