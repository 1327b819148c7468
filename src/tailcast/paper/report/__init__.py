"""The report of the paper: its table, figures and claims, computed again."""
