"""Table declarations, running SQL, and publishing."""
