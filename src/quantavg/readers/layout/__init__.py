"""From rows of cells to a table with one row for each observation."""
