"""With no prior and no trend: each site's own band, of any kind, and its inverse."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.batch import Notes
from tailcast.inference.intervals.bootstrap import bootstrap_band
from tailcast.inference.intervals.counted import counted_levels
from tailcast.inference.intervals.likelihood import calibrated_band
from tailcast.inference.intervals.paper import plugin_band, residual_band
from tailcast.inference.question import Question
from tailcast.inference.tails import Band, Tails
from tailcast.record.arrays import Floats
from tailcast.tail.inversion import level_beyond

_BANDS = {"calibrated": calibrated_band, "plugin": plugin_band, "residual": residual_band}
_TROUBLED_REFITS = 0.05


@dataclass(frozen=True)
class Banded:
    """Answers as an `Outlook` does."""

    sites: dict[int, tuple[Tails, Band]]
    confidence: float

    @classmethod
    def of(cls, tails: Tails, question: Question, notes: Notes) -> "Banded":
        sites = {}
        for site in np.flatnonzero(tails.used.any(axis=1)).tolist():
            own, here = tails.site(site), np.arange(len(tails.weights)) == site
            try:
                if question.interval == "bootstrap":
                    band, troubled = bootstrap_band(own, question)
                    notes.warn(
                        here & (troubled > _TROUBLED_REFITS),
                        f"{troubled:.0%} of the bootstrap's refits failed or ended on a bound.",
                    )
                else:
                    band = _BANDS[question.interval](own, question.confidence)
                sites[site] = own, band
            except TailcastError as error:
                notes.refuse(here, str(error))
        return cls(sites, question.confidence)

    def rates(self, level: Floats) -> Floats:
        rates = np.full((len(level), 3), np.nan)
        for site, (tails, band) in self.sites.items():
            if np.isfinite(own := level.item(site)):
                rates[site] = tails.events(own).item(), *band(own)
        return rates

    def levels(self, events: Floats) -> Floats:
        levels = np.full((*events.shape[:2], 3), np.nan)
        for site, (tails, band) in self.sites.items():
            for period in np.flatnonzero(np.isfinite(events[:, site, 0])):
                rate = events[period, site, 0]
                levels[period, site] = self._inverted(tails, cache(band), rate)
        return levels

    def _inverted(self, tails: Tails, band: Band, rate: float) -> Floats:
        """Levels below the top threshold are counted."""
        start, unit = tails.thresholds[-1], tails.scale[-1]
        levels = np.fmin(counted_levels(tails.pool, rate, self.confidence, strict=False), start)
        curves = (lambda x: tails.events(x).item()), (lambda x: band(x)[0]), (lambda x: band(x)[1])
        for column, curve in enumerate(curves):
            if rate < curve(start):
                levels[column] = level_beyond(curve, rate, start, unit)
        return levels
