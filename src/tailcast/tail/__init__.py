"""The generalized Pareto tail: its formulas, its estimators and their theory."""
