"""The numeric tables that studies read, with their provenance."""
