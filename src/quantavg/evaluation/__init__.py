"""Studies as declarations, with their protocols, measures and tests."""
