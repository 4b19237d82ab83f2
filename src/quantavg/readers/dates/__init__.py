"""From cells to the periods of a calendar."""
