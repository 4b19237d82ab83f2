"""The user's own table: predictors, comparison, prediction and their plots."""
