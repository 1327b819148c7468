"""The PDF report of an analysis."""
