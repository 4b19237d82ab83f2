"""All that judges a paper: tolerances, tallies, claims and findings."""
