"""Getting, reading and transforming data."""
