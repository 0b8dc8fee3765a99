"""A module for each format, with `recognizes(file)` and `sheets(file)`. opening.py lists them."""
