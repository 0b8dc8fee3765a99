"""The steps from inbox to report, and when each needs building."""
