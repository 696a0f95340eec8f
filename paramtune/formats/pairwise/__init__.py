"""Formats that hold many pairs, each module with `START` and `parse` as in `alignments`."""
