"""Rules that hold in every format. Each takes a `Draft`, and notes what it changes."""
