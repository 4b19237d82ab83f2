"""Cells, verdicts, claims and the overview, and the CSV files that hold them."""
