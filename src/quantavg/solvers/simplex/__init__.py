"""The compiled exact simplex."""
