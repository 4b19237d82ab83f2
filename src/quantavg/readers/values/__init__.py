"""From cells to numbers and missing values."""
