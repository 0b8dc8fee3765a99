"""The indices that utilities file."""
