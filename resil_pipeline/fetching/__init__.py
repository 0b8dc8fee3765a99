"""A database query or a web address to one file in the inbox. It knows nothing of outages."""
