"""Any file to a table: formats, layout, numbers and dates."""
