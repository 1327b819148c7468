"""The slope of each year's few most extreme values on a covariate, weighed with any prior."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.batch import Notes, picked, row_sums
from tailcast.events.definition import Counting
from tailcast.events.scope import Scope, find_scope
from tailcast.events.series import Series
from tailcast.events.spells import Spells
from tailcast.events.yearly_extremes import Years
from tailcast.inference.climate.trend import Trend
from tailcast.inference.transform import ROUNDING
from tailcast.inference.tuning import SLOPE_DAYS, SLOPE_STORMS
from tailcast.record.arrays import Floats
from tailcast.record.covariate import Covariate
from tailcast.record.quantities import kind_of

_FEWEST_YEARS, _MOST_MEMORY = 10, 0.8


def fit_trend(
    runs: Sequence[Series],
    counting: Counting,
    covariate: Covariate,
    model: str,
    prior: Mapping[str, float] | None = None,
) -> Trend:
    """At one site."""
    notes = Notes(1)
    trend = fit_trends(find_scope(runs, counting, True), covariate, model, prior, notes)
    notes.raise_refusal()
    return trend.site(0)


@np.errstate(all="ignore")
def fit_trends(
    scope: Scope, covariate: Covariate, model: str, prior: Mapping[str, float] | None, notes: Notes
) -> Trend:
    sign, count, found = scope.first.sign, np.zeros((1, 1), int), []
    for spells in map(scope.spells, scope.each_run()):
        covariate = _covering(covariate, spells, scope.year_starts)
        if model == "scale":
            _require_positive(spells.run, notes)
        table, seen = Years(spells), spells.windows.any(axis=0)
        usual = table.usual_count(SLOPE_STORMS, SLOPE_DAYS) * spells.windows.any(1, keepdims=True)
        count = np.where(count, count, usual)
        extremes = sign * table.extremes(np.maximum(count, 1), by_roots=model == "scale")
        found.append((spells.years[seen], extremes[:, seen], spells.windows[:, seen]))
    run_years, extremes, windows = (np.concatenate(each, -1) for each in zip(*found, strict=True))
    # The runs of an ensemble share volcanoes, and whatever else the covariate misses: so the
    # error is measured on each year's mean over the runs.
    years, index = np.unique(run_years, return_inverse=True)
    sizes, sums = np.zeros((2, len(extremes), len(years)))
    np.add.at(sizes.T, index, np.isfinite(extremes).T)
    np.add.at(sums.T, index, np.nan_to_num(extremes).T)
    order = np.argsort(sizes == 0, kind="stable")  # so that neighbours in time are side by side
    values, whole = covariate.at(years)[order], row_sums(sizes > 0)
    weights = picked(sizes, order) / row_sums(sizes)
    means = np.nan_to_num(picked(sums / sizes, order))
    everywhere = row_sums(windows * covariate.at(run_years)) / row_sums(windows)
    reference = np.where(whole, row_sums(weights * values), everywhere)
    centred = np.where(weights > 0, values - reference, 0)

    lacking = Notes(len(whole)) if prior else notes  # a prior can stand alone
    _require_a_slope(model, whole, values, centred, means, lacking)
    is_sound = lacking.stands
    slope = (_scaling if model == "scale" else _shifting)(centred * is_sound, means, weights)
    residuals = _about_line(model, slope, centred, means, weights)[1]
    freedom = np.maximum(whole - 2.0, 1)
    variance = row_sums(weights * residuals**2) / freedom * _persistence(residuals, centred)
    error, share = np.sqrt(variance / row_sums(weights * centred**2)), np.zeros_like(slope)
    slope = np.where(is_sound, slope, 0)
    if prior:
        mean, sd = prior["mean"], prior["sd"]
        share = np.where(is_sound & (sd > 0), error**2 / (error**2 + sd**2), 1)
        slope, error = (1 - share) * slope + share * mean, np.sqrt(share) * sd
        freedom = np.minimum(freedom / (1 - share) ** 2, 1e6)  # after Welch and Satterthwaite
    most = "largest" if sign > 0 else "smallest"
    return Trend(
        model=model,
        sign=sign,
        covariate=covariate,
        reference=reference,
        slope=slope,
        error=error,
        freedom=freedom,
        statistic=tuple(
            f"average of the year's {own} {most} values" if own > 1 else f"year's {most} value"
            for own in count.flat
        ),
        centre=_about_line(model, slope, centred, means, weights)[0],
        centre_error=np.nan_to_num(np.sqrt(variance)),
        year_covariates=covariate.at(run_years),
        year_extremes=extremes,
        share=share,
        warnings=covariate.warnings,
    )


def _shifting(centred: Floats, extremes: Floats, weights: Floats) -> Floats:
    """Least squares."""
    anomalies = extremes - row_sums(weights * extremes)
    return row_sums(weights * centred * anomalies) / row_sums(weights * centred**2)


def _scaling(centred: Floats, extremes: Floats, weights: Floats) -> Floats:
    """The same for a mean that grows exponentially, with errors in proportion to it."""
    longest = 1 / np.ptp(centred, axis=1, keepdims=True)
    slope, moving = np.zeros_like(longest), np.isfinite(longest)
    for _ in range(100):
        terms = weights * np.maximum(extremes, 0) * np.exp(-slope * centred) * centred
        step = np.where(moving, row_sums(terms) / row_sums(terms * centred), 0)
        slope += np.clip(step, -longest, longest)
        if not (moving := np.abs(step) >= 1e-9 * longest).any():
            break
    return slope


def _about_line(
    model: str, slope: Floats, centred: Floats, extremes: Floats, weights: Floats
) -> tuple[Floats, Floats]:
    """The line's value at the reference, and the residuals: relative ones under `scale`."""
    if model == "shift":
        centre = row_sums(weights * (moved := extremes - slope * centred))
        return centre, (moved - centre) * (weights > 0)
    centre = row_sums(weights * (moved := np.maximum(extremes, 0) / np.exp(slope * centred)))
    return centre, (moved / centre - 1) * (weights > 0)


def _persistence(residuals: Floats, centred: Floats) -> Floats:
    """What runs of wet or of hot years add to the variance of the slope."""
    memory = np.ones((1, 1))
    for series in (residuals, centred):
        lagged = np.maximum(row_sums(series[:, 1:] * series[:, :-1]), 0)
        memory = memory * lagged / np.maximum(row_sums(series**2), 1e-300)
    return (1 + np.minimum(memory, _MOST_MEMORY)) / (1 - np.minimum(memory, _MOST_MEMORY))


def _require_a_slope(
    model: str, whole: Floats, values: Floats, centred: Floats, means: Floats, notes: Notes
) -> None:
    for site in notes.sites(whole < _FEWEST_YEARS):
        notes.refusals[site] = (
            f"A trend needs {_FEWEST_YEARS} nearly whole years, and the record has "
            f"{whole.item(site)}. Use a longer record, give a `slope`, or remove `trend`."
        )
    for site in notes.sites(np.ptp(centred, axis=1) <= 1e-9 * np.abs(values).max(axis=1)):
        notes.refusals[site] = (
            f"The covariate does not vary over the record: it is {values[site, 0]:g} throughout. "
            "Check its table, or set `covariate: year`."
        )
    known = means > 0
    # With zeros alone on one side of the centre, the slope would be infinite.
    sides = np.minimum(row_sums(known & (centred < 0)), row_sums(known & (centred > 0)))
    notes.refuse(
        (model == "scale") & ((row_sums(known) < whole / 2) | (sides == 0)),
        "In too many years the extremes are 0, which `trend: scale` cannot move. Use "
        "`trend: shift`, or an event that more years have.",
    )


def _covering(covariate: Covariate, spells: Spells, year_starts: int) -> Covariate:
    """The record's last months may begin a year that has no value yet: it takes the one before."""
    run, years = spells.run, spells.years[spells.windows.any(axis=0)]
    for last in years[-1:].tolist() if year_starts > 1 and run.step_days < 300 else ():
        seen = spells.by_month[0][:, last - spells.years[0], : year_starts - 1]
        if not seen.any() and last == covariate.first_year + len(covariate.values):
            values = np.append(covariate.values, covariate.values[-1])
            warning = (
                f"The covariate ends in {last - 1}, and the record's last months belong to {last}: "
                f"they take the value of {last - 1}."
            )
            covariate = replace(covariate, values=values, warnings=(*covariate.warnings, warning))
    if lacking := covariate.lacking(years):
        remedy = "Add them to its table, or leave them out with `years`."
        if not run.dated:
            remedy = (
                "The data have no dates, so their years count from 1. Give them dates, or count "
                "the covariate's years likewise."
            )
        raise TailcastError(f"The covariate lacks years of the record: {lacking}. {remedy}")
    return covariate


def _require_positive(run: Series, notes: Notes) -> None:
    ends = [run.sign * end.reduce(run.rows, axis=1) for end in (np.fmin, np.fmax)]
    least, most = ends[:: run.sign]
    is_relative = kind_of("", run.units) == "temperature" and "k" not in run.units.lower()
    for site in notes.sites(is_relative | (least < -ROUNDING * most)):
        notes.refusals[site] = (
            "`trend: scale` is for values that cannot be negative, and these "
            + (f"are in {run.units}" if is_relative else f"go down to {least[site]:.4g}")
            + ". Use `trend: shift`."
        )
