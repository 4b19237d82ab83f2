"""Out-of-sample forecasts: the splits and windows, the fits on them, calibration and combination."""
