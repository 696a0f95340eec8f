"""Outside aligners: what each accepts, and its command or code."""
