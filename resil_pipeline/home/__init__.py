"""Settings, inbox, archive and lock: the only truth."""
