"""The grid of thresholds, the test of their stability, and the region to average over."""
