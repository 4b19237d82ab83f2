"""Estimators, one a module. They know no data set. Import them from `quantavg`."""
