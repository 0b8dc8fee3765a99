"""Questions to the published file, for the commands, the API and the report alike."""
