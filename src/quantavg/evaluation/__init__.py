"""Windows, splits, scores and tests. They know no particular method."""
