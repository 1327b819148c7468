"""How often the intervals of a trend hold the truth, and how near its slope comes."""

from dataclasses import dataclass, replace

import numpy as np

from scoring.gev_trend import fit_gev_trend
from scoring.warming import NOW, PAST, World, warming
from tailcast.config.question_keys import question_from
from tailcast.errors import TailcastError
from tailcast.events.definition import Counting, Projection
from tailcast.events.projection import project
from tailcast.events.series import Series
from tailcast.events.windows import trailing
from tailcast.inference.answer import Answer, Climate
from tailcast.inference.chain import Chain
from tailcast.record.covariate import Covariate
from tailcast.runs.memory import record_from_values

_BATCH = 50


@dataclass(frozen=True)
class TrendScores:
    """Shares of the records, but for the last. A refused record counts as a miss."""

    slope: float  # whose interval holds the truth, as for the next five
    rate_now: float
    rate_past: float
    rate_overall: float
    ratio: float  # of now to the past
    level_now: float
    claimed: float  # whose slope has an interval without 0
    doubted: float  # with a warning of a trend left over
    error_to_gev: float  # the slope's root mean square error, over that of a GEV fit


def score_trend(world: World, years: int, repetitions: int, seed: int = 0) -> TrendScores:
    rng, covariate = np.random.default_rng([seed, years]), Covariate("warming", 1, warming(years))
    projection = Projection(world.at_least, tail=world.tail)
    question = question_from(
        level=world.level,
        return_periods=[world.period],
        prior=world.prior,
        tail=world.tail,
        trend=world.model,
        climates={"past": {"value": PAST}, "now": {"value": NOW}},
    )
    answers, peers = [], []
    for start in range(0, repetitions, _BATCH):
        records = [
            project(record_from_values(world.simulate(rng, covariate.values)[None]), projection)
            for _ in range(min(_BATCH, repetitions - start))
        ]
        rows = np.array([run.values for (run,) in records])
        gaps, names = np.zeros(len(rows), int), ("",) * len(rows)
        batch = replace(records[0][0], values=rows, sites=names, site_gaps=gaps)
        outcomes = Chain([batch], Counting(world.duration), question, covariate).answers()
        answers += [each for each in outcomes if not isinstance(each, TailcastError)]
        peers += [_gev_slope(world, runs[0], covariate) for runs in records]
    now, past = world.rate(world.level, NOW), world.rate(world.level, PAST)
    overall = sum(world.rate(world.level, value) for value in covariate.values)
    shares = np.sum([_judge(world, each, now, past, overall) for each in answers], 0) / repetitions
    ours, theirs = (
        np.mean((np.array(slopes) - world.slope) ** 2)
        for slopes in ([each.trend for each in answers], peers)
    )
    return TrendScores(*np.append(shares, np.sqrt(ours / theirs)).tolist())


def _judge(world: World, answer: Answer, now: float, past: float, overall: float) -> list[bool]:
    def holds(found: Answer | Climate, truth: float) -> bool:
        return found.lower <= truth <= found.upper

    then, today = answer.each_climate
    return [
        answer.trend_lower <= world.slope <= answer.trend_upper,
        holds(today, now),
        holds(then, past),
        holds(answer, overall),
        today.ratio_lower <= now / past <= today.ratio_upper,
        today.return_levels[0].lower <= world.level <= today.return_levels[0].upper,
        not answer.trend_lower <= 0 <= answer.trend_upper,
        any(warning.startswith("Trend left over") for warning in answer.warnings),
    ]


def _gev_slope(world: World, run: Series, covariate: Covariate) -> float:
    spells = trailing(run.values, world.duration, np.minimum)
    maxima = np.nanmax(spells.reshape(len(covariate.values), -1), axis=1)
    slope = fit_gev_trend(maxima, covariate.values, world.model).slope
    return -slope if (world.tail, world.model) == ("lower", "shift") else slope
