"""One module for each format: `START` recognises its text, and `parse` gives its `Draft`s."""
