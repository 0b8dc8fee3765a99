"""When the customers who are out now will be back."""
