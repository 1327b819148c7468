"""Studies that a rule runs on any data: the back-test and the calibration."""
