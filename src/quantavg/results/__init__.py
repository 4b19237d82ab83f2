"""Cells, verdicts and claims, and the CSV files that hold them."""
