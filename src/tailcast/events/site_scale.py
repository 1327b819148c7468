"""One scale for sites that each have their own level: how much rarer than that a value is."""

from dataclasses import dataclass

import numpy as np

from tailcast.record.arrays import Floats, Ints
from tailcast.record.packing import past_rounding

_JUST_ABOVE = 1e-9


@dataclass(frozen=True)
class SiteScale:
    """Each site's rarity is the log of a value's return period, less that of the site's level.

    So every level is 0, whatever its unit. Rarity is linear between knots and beyond the last.
    """

    names: tuple[str, ...]
    units: tuple[str, ...]
    signs: Ints  # -1 at a site whose low values count; its levels and knots are negated
    levels: Floats
    knots: Floats  # (site, knot), rising, and then NaN
    rarities: Floats

    def rarity_of(self, block: Floats, sites: Ints, precision: float) -> Floats:
        """Of (steps, sites) values. It is above 0 exactly where a value passes its level."""
        found = np.empty(block.shape)
        for column, site in enumerate(sites.tolist()):
            values, level = self.signs[site] * block[:, column].astype(float), self.levels[site]
            rarity = along(values, self.knots[site], self.rarities[site])
            passes = values > past_rounding(level, precision)
            found[:, column] = np.where(
                passes, np.maximum(rarity, _JUST_ABOVE), np.minimum(rarity, 0)
            )
        return found

    def site_level(self, site: int) -> tuple[str, float, str, str]:
        """Its name, its level with the user's sign, its units and its tail."""
        level = self.signs[site] * self.levels[site]
        tail = "upper" if self.signs[site] > 0 else "lower"
        return self.names[site], float(level), self.units[site], tail

    def values_at(self, rarities: Floats, site: int) -> Floats:
        """The inverse, with the user's sign."""
        return self.signs[site] * along(rarities, self.rarities[site], self.knots[site]) + 0.0


def along(x: Floats, knots: Floats, heights: Floats) -> Floats:
    """A line through knots, level before the first and straight on after the last."""
    knots, heights = knots[np.isfinite(knots)], heights[np.isfinite(knots)]
    if len(knots) < 2:
        return np.zeros_like(x) * x
    slope = (heights[-1] - heights[-2]) / (knots[-1] - knots[-2])
    return np.interp(x, knots, heights) + slope * np.maximum(x - knots[-1], 0)
