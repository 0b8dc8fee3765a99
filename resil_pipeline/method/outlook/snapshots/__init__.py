"""The outlook from snapshots of customers out, which tell nothing of single outages."""
