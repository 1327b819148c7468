"""Constants that were set on data, with those data. The priors are in priors/kinds.py.

"Records" are the station networks of docs/calibration.md, and "simulations" its study.
"""

# A fitted shape's variance and bias, times the exceedances. Generalized Pareto samples.
SHAPE_VARIANCE, SHAPE_BIAS = 1.7, -2.0
# At a given shape, the log of the fitted scale has the variance (1 + SCALE_VARIANCE * shape) over
# the exceedances, and moves with the shape by SCALE_SLOPE[0] + SCALE_SLOPE[1] * shape. The same.
SCALE_VARIANCE, SCALE_SLOPE = 1.8, (-0.88, 0.4)
# A prior is widened until the data's shape lies within this many standard errors. Simulations.
WIDEST_GAP = 2.0
# The shape among the rarest events differs from the fitted one by this much. Records.
DRIFT = 0.03

# Under a prior, the lowest threshold is passed by this many storms, at least and at most: a long
# record can afford to listen to its rarer thresholds alone. Records and simulations.
FEWEST_STORMS, MOST_STORMS = 25, 2000
# For annual values, by this many a year. Records.
ANNUAL_STORMS = 2.0

# Several sites, a spell or a long total make a tail lighter by this much, and each makes it less
# well known by half of that. Records, in groups of six sites, and simulated heat waves.
JOINT_SHIFT = 0.07

# The chances below which the largest, the second and the fifth event are at odds with a fit. Two
# outliers say most: one may be luck, and five would have bent the fit. Simulations, and one gauge.
LARGEST_BY_CHANCE = 0.005, 0.06, 0.005
