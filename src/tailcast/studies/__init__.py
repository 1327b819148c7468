"""Experiments with a known answer: simulations, calibration and back-tests."""
