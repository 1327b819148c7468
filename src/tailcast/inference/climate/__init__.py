"""The slope on a covariate, and the answer in a climate."""
