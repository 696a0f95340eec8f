"""The nouns: sequences, alignments, reference pairs and alphabets. No files."""
