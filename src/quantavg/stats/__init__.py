"""Standard errors and statistical tests."""
