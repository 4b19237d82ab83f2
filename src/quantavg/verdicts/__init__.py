"""All that judges a paper: tolerances, tallies, claims and the first screen."""
