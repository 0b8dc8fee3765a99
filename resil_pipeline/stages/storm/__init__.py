"""What was said in storms, and how it turned out."""
