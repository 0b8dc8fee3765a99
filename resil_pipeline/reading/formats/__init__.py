"""A module for each format. Each has `sheets(file)`, which gives the file's tables."""
