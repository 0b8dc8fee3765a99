"""One file to rows of text."""
