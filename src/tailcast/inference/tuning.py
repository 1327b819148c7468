"""The priors and the tuned constants of the chain, each with the data that set it.

"Records" are the station networks of docs/calibration.md, and "simulations" its study.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Prior:
    """A normal law for the shape, above thresholds that up to `storms` pass a year."""

    name: str
    mean: float
    sd: float
    storms: float


# Published values and records. Low flows are fitted as logs; a year seldom has two droughts.
WEAK = Prior("weak", 0.03, 0.19, 8)
_UPPER = (
    Prior("rain", 0.09, 0.07, 10),
    Prior("flow", 0.10, 0.14, 4),
    Prior("temperature", -0.17, 0.08, 3.5),
    Prior("wind", -0.07, 0.06, 12),
    Prior("sea_level", 0.10, 0.20, 4),
)
_LOWER = Prior("temperature", -0.13, 0.12, 2.5), Prior("flow", -0.15, 0.12, 1)
PRIORS = {"upper": {one.name: one for one in _UPPER}, "lower": {one.name: one for one in _LOWER}}
# Logs of return periods have an exponential tail, also jointly (Ledford and Tawn 1996).
OF_RARITY = Prior("rarity", 0.0, 0.02, 4)
# Several sites, a spell or a long total make a tail lighter by this much, and each makes it less
# well known by half of that. Records, in groups of six sites, and simulated heat waves.
JOINT_SHIFT = 0.07

# A fitted shape's variance and bias, times the exceedances. Generalized Pareto samples.
SHAPE_VARIANCE, SHAPE_BIAS = 1.7, -2.0
# At a given shape, the log of the fitted scale has the variance (1 + SCALE_VARIANCE * shape) over
# the exceedances, and moves with the shape by SCALE_SLOPE[0] + SCALE_SLOPE[1] * shape. The same.
SCALE_VARIANCE, SCALE_SLOPE = 1.8, (-0.88, 0.4)
# A prior is widened until the data's shape lies within this many standard errors. Simulations.
WIDEST_GAP = 2.0
# The shape among the rarest events differs from the fitted one by this much. Records.
DRIFT = 0.03

# Under a prior, so many storms pass the lowest threshold, at least and at most, and for annual
# values so many a year: a long record can listen to its rarer thresholds. Records and simulations.
FEWEST_STORMS, MOST_STORMS, ANNUAL_STORMS = 25, 2000, 2.0
# With none, exceedances run from this many to this share of all steps. Simulations.
FEWEST_WITHOUT_PRIOR, TAIL_SHARE = 15, 0.1
# With none, an upper bound is at least an exponential tail through so many events. Under a trend,
# it keeps this share of that, and the lower bound has this rank among thresholds. Simulations.
LARGEST_EVENTS, EXPONENTIAL_SHARE, LOWER_BOUND_RANK = 15, 0.1, 3
# A slope follows each year's largest storms, up to so many days of them: fewer leave it noisy,
# and more reach into ordinary weather. The trend's simulations and records, in docs/climate.md.
SLOPE_STORMS, SLOPE_DAYS = 9, 18

# The chances below which the largest, the second and the fifth event are at odds with a fit. Two
# outliers say most: one may be luck, and five would have bent the fit. Simulations, and one gauge.
LARGEST_BY_CHANCE = 0.005, 0.06, 0.005
