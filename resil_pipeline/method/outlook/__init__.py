"""How long until the customers who are out now are back. Times are minutes since 1970."""
