"""The time in which events could have been seen, in blocks of one year of one run."""

import numpy as np

from tailcast.events.batch import Notes
from tailcast.events.scope import Scope
from tailcast.events.spells import Spells
from tailcast.record.arrays import Floats, Ints

LOW_SHARE_USED = 0.8
# Gaps favour a season when the best month is observed this much more often than the worst.
_UNEVEN_MONTHS = 1.15
# The seasons of the extremes are read from this many of the largest events, or two a year.
_SEASONAL_EVENTS = 100


class Coverage:
    """Of the runs so far. A year is a block if any site has a window in it."""

    def __init__(self, scope: Scope) -> None:
        self._scope, sites = scope, len(scope.first.rows)
        self.seen, self._possible = np.zeros((sites, 12)), np.zeros(12)  # windows, by month
        self.meant: list[int] = []  # steps, by run
        self.run_names: list[str] = []
        self.precision = 0.0
        self.least = np.full((sites, 1), np.nan)
        self._lengths: list[float] = []
        self._blocks: list[tuple[np.ndarray, ...]] = []  # runs, years, extremes and windows
        self._used, self._steps = np.zeros((sites, 1)), 0
        self._site_gaps = np.zeros_like(scope.first.site_gaps)
        self._warnings: dict[str, None] = {}

    def add(self, spells: Spells) -> Ints:
        """Returns the block of each step."""
        run, (seen, possible) = spells.run, spells.by_month
        self.seen += seen.sum(axis=1)
        self._possible += possible.sum(axis=0)
        kept = spells.windows.any(axis=0)
        earlier = sum(len(runs) for runs, *_ in self._blocks)
        number = np.full(np.count_nonzero(kept), len(self.meant))
        self._blocks.append(
            (number, spells.years[kept], spells.year_extremes[:, kept], spells.windows[:, kept])
        )
        meant = self._scope.meant(run)
        self.meant.append(int(np.count_nonzero(meant)))
        self._lengths.append(self._scope.length(run, self.meant[-1]))
        self._used[:, 0] += [np.count_nonzero(row) for row in np.isfinite(run.rows) & meant]
        self._steps += len(meant)
        self._site_gaps = self._site_gaps + run.site_gaps
        self.least = np.fmin(self.least, np.fmin.reduce(spells.lowest, axis=1, keepdims=True))
        self.precision = max(self.precision, run.precision)
        self.run_names.append(run.run)
        self._warnings |= dict.fromkeys(run.warnings)
        return (earlier + np.cumsum(kept, dtype=np.int32) - 1).repeat(np.diff(spells.year_edges))

    @property
    def years(self) -> float:
        """One run's length."""
        return float(np.mean(self._lengths))

    @property
    def share_used(self) -> Floats:
        return self._used / sum(self.meant)

    def blocks(self) -> tuple[Ints, Ints, Floats]:
        """Each block's run and year, and each site's most extreme window in it."""
        runs, years, extremes, _ = zip(*self._blocks, strict=True)
        return np.concatenate(runs), np.concatenate(years), np.concatenate(extremes, axis=1)

    def exposure(self, marks: Floats, signs: Ints, months: Ints, notes: Notes) -> Floats:
        """Each block's, in lengths of one run, by the share of the extremes that were seen."""
        by_month = self.seen / np.maximum(self._possible, 1)
        shares = by_month[:, self._possible > 0]
        low, high = shares.min(axis=1, initial=1), shares.max(axis=1, initial=0)
        seen = self.seen.sum(axis=1)
        share = seen / max(self._possible.sum(), 1)
        most = max(_SEASONAL_EVENTS, int(2 * self.years * len(self.meant)))
        for site in np.flatnonzero((high > _UNEVEN_MONTHS * low) & (marks[:, 0] > -np.inf)):
            own, known = marks[site, marks[site] > -np.inf], by_month[site] > 0
            top = slice(np.count_nonzero(own > own[min(most, len(own) - 1)]))
            events = np.maximum(np.bincount(months[site, top], signs[site, top], 13), 0)[1:][known]
            if events.any():
                share[site] = events.sum() / (events / by_month[site, known]).sum()
                notes.warnings[site].append(
                    f"Gaps favour some months (from {low[site]:.0%} to {high[site]:.0%} observed), "
                    f"so each month is filled at its own rate of extremes: {share[site]:.0%} of "
                    "them count as seen."
                )
        windows = np.concatenate([block[-1] for block in self._blocks], axis=1)
        return windows / np.maximum(seen, 1)[:, None] * share[:, None] * len(self.meant)

    def warn_of_gaps(self, notes: Notes) -> None:
        for text in [*self._warnings, *self._scope.warnings]:
            notes.warn(True, text)
        for site in notes.sites(self.share_used < LOW_SHARE_USED):
            notes.warnings[site].append(self._about_gaps(site))
        notes.warn(
            max(self.meant) > 1.02 * min(self.meant),
            f"Runs differ in length; one run means their average, {self.years:.4g} years.",
        )

    def _about_gaps(self, row: int) -> str:
        first = self._scope.first
        own = slice(row, row + 1) if first.values.ndim > 1 else slice(None)
        names, gaps = first.sites[own], self._site_gaps[own]
        worst = ", ".join(
            f"{names[site]} ({gaps[site] / self._steps:.0%} missing)"
            for site in np.argsort(-gaps, kind="stable")[:3]
            if gaps[site]
        )
        remedy = " Choose fewer `sites`, or set `missing: tolerant`." if len(gaps) > 1 else ""
        used = self.share_used.item(row)
        return f"Only {used:.0%} of the steps can be used. Most gaps: {worst}.{remedy}"
