"""A model of each site's tail: choose the region, inform its fits, bound them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailcast.events.batch import Notes, PerSite
from tailcast.events.pool import Pool
from tailcast.events.scope import Scope
from tailcast.inference.climate.outlook import Outlook
from tailcast.inference.climate.trend import Trend
from tailcast.inference.intervals.banded import Banded
from tailcast.inference.intervals.drawn import draw_tails
from tailcast.inference.intervals.likelihood import LikelihoodDraws
from tailcast.inference.priors.weighing import Informed, inform
from tailcast.inference.question import Question
from tailcast.inference.tails import Tails
from tailcast.inference.thresholds.grid import ThresholdGrid
from tailcast.inference.thresholds.region import choose_region, sound_fits
from tailcast.inference.thresholds.stability import find_stability
from tailcast.inference.transform import FittedPool
from tailcast.record.arrays import Flags, Floats


@dataclass(frozen=True)
class Fitted:
    """A question, and a batch as far as its grid of fits."""

    question: Question
    pool: Pool
    scaled: FittedPool
    grid: ThresholdGrid
    trend: Trend | None
    scope: Callable[[], Scope] | None  # of the runs, for what the pool cannot tell


@dataclass(frozen=True)
class Model(Fitted):
    """The averaged tails and their bounds. Its notes count only where an answer needs a tail."""

    tails: Tails
    informed: Informed | None
    mean_climate: Outlook | Banded
    dispersion: Floats
    reasons: list[str]
    notes: Notes
    has_tail: Flags

    @cached_property
    def outlook(self) -> Outlook | Banded:
        """Over the record's own years."""
        mean = self.mean_climate
        return mean.over_record(self.trend) if self.trend and isinstance(mean, Outlook) else mean


def build_model(fitted: Fitted, below: PerSite) -> Model:
    """Without a prior or a trend, only thresholds `below` a level enter."""
    question, pool, grid = fitted.question, fitted.scaled, fitted.grid
    notes, below = Notes(len(pool.marks)), np.inf if pool.prior or question.trend else below
    dispersion, stable = find_stability(pool, grid)
    chosen, reasons = choose_region(pool, grid, stable, question.region, below, notes)
    used = sound_fits(pool, grid, question.estimator, chosen, notes)
    tails = Tails.from_grid(pool, grid, question.estimator, used)
    outlook: Outlook | Banded
    if informed := inform(tails, pool.prior, dispersion) if pool.prior else None:
        tails = informed.tails
        outlook = Outlook(tails, draw_tails(informed, question.confidence))
    elif question.trend:
        outlook = Outlook(tails, LikelihoodDraws.of(tails, question.confidence))
    else:
        outlook = Banded.of(tails, question, notes)
    found = tails, informed, outlook, dispersion, reasons, notes, notes.stands
    return Model(question, fitted.pool, pool, grid, fitted.trend, fitted.scope, *found)
