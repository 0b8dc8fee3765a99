"""The storm folder: its JSON, its outages and its page."""
