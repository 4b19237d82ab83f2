"""From the user's table to the columns and targets of a regression."""
