"""Files to raw rows."""
