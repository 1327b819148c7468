"""Intervals, one file a kind."""
