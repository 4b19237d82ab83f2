"""From any file or data frame to a table of named columns."""
