"""Which changes are news, and sending them."""
