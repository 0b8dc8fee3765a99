"""What an event of n outages will bring, and how such forecasts did."""
