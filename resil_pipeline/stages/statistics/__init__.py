"""The gaps between outages and between restores, and their fits."""
