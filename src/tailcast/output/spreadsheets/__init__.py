"""Results as rows, and rows as CSV and LaTeX files."""
