"""Sites through the one chain, in batches."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.projection import chosen_sites, project_members, window_units
from tailcast.events.series import Series
from tailcast.events.spans import span_of
from tailcast.inference.answer import Answer
from tailcast.inference.chain import Chain
from tailcast.inference.priors.kinds import known_kind
from tailcast.inference.result import TargetResult
from tailcast.maps.answers import About, Sheet, SiteAnswers, join
from tailcast.maps.flags import Status, status_of
from tailcast.maps.request import Request
from tailcast.maps.series import (
    BATCH_VALUES,
    Records,
    by_site,
    first_of,
    gaps_in,
    read_sites,
    site_series,
    trial_runs,
    values_a_site,
)
from tailcast.maps.tiles import TILE_VALUES
from tailcast.record.arrays import Flags, Floats, Ints
from tailcast.record.covariate import Covariate
from tailcast.record.record import Record
from tailcast.record.watch import faults_among

_MOST_IN_A_BATCH = 256
_BY_CHANCE = Status.too_few_extremes, Status.no_fit, Status.no_trend  # a trial's values may cause
_ROUNDING = 1e-3  # models' rain dips below 0 by far less than this share of its largest value


class Fitter:
    """Answers one request at any sites of some runs. Making one refuses bad settings."""

    def __init__(
        self,
        records: Records,
        request: Request,
        covariate: Covariate | None,
        sites: Ints | None = None,
    ) -> None:
        self._records, self._covariate, self._first = records, covariate, first_of(records)
        self._request = request = request.in_steps(self._first.time.step_days)
        self._chosen = chosen_sites(self._first, request.projection) if sites is None else sites
        self._models = [
            [replace(run, values=np.empty(0)) for run in trial_runs(records, projection)]
            for projection, _ in request.rows
        ]
        self.about, self._run_years = self._try_settings()

    def _try_settings(self) -> tuple[About, float]:
        """What a flawless site is refused for is the fault of no site."""
        request, first = self._request, self._first
        projection, counting = request.rows[-1]
        runs = trial_runs(self._records, projection)
        question = replace(request.question, level=None, threshold="auto", return_periods=())
        (trial,) = Chain(runs, counting, question, self._covariate).answers()
        if isinstance(trial, TailcastError) and status_of(trial) not in _BY_CHANCE:
            raise trial
        if request.durations and not projection.average:  # a total, even if of one step
            projection = replace(projection, accumulate=2)
        units, doubts = window_units(first, projection, self._chosen[0])
        warnings = [
            text for own in self._records.values() for text in own.warnings_at(self._chosen)
        ]
        about = About(
            subject="the value",
            units=units,
            step_days=first.time.step_days,
            per="season" if 0 < len(counting.months) < 12 else "year",
            runs=len(runs),
            synthetic=first.synthetic,
            reading_warnings=tuple(
                dict.fromkeys([*warnings, *first.sites.doubts(projection.sites), *doubts])
            ),
            step_units=first.units if doubts else "",
            kind=known_kind(runs[0], question.prior),
            covariate=self._covariate.name if question.trend and self._covariate else "",
        )
        if isinstance(trial, TailcastError):
            return about, 0.0
        return replace(about, prior=trial.prior), trial.years

    def at_sites(self, sites: Ints, values: Sequence[Floats]) -> SiteAnswers:
        """`values` are (steps, sites), for each member of each run."""
        width = min(max(1, BATCH_VALUES // values_a_site(self._records)), _MOST_IN_A_BATCH)
        batches = (slice(start, start + width) for start in range(0, len(sites), width))
        answers = join(
            [self._batch(sites[own], [run[:, own] for run in values]) for own in batches]
        )
        runs = zip(
            (each for each in self._records.values() for _ in each.members), values, strict=True
        )
        faults = [faults_among(record, self._chosen, sites, run) for record, run in runs]
        return replace(answers, faults=tuple(fault for run in faults for fault in run))

    def _batch(self, sites: Ints, values: Sequence[Floats]) -> SiteAnswers:
        request = self._request
        rows = [by_site(run) for run in values]
        steps = np.array([run.shape[1] - gaps_in(run) for run in rows])
        years = steps.sum(axis=0) * self.about.step_days / sum(self._first.time.month_days)
        live = np.flatnonzero(steps.all(axis=0))
        never_negative = _never_negative(rows) if request.durations else np.empty(0, bool)
        if len(live) < len(sites):
            rows = [run[live] for run in rows]
        names = [self._first.sites.names[site] for site in sites[live].tolist()]
        sheet = Sheet(request, self.about, sites, self._run_years)
        for row, (_, counting) in enumerate(request.rows):
            runs = [site_series(*pair, names) for pair in zip(self._models[row], rows, strict=True)]
            asked = counting, request.question, self._covariate
            outcomes = Chain(runs, *asked).answers(brief=True) if names else []
            for at, outcome in zip(live.tolist(), outcomes, strict=True):
                sheet.add(at, row, outcome, years[at])
        return sheet.finish(never_negative)

    def of_event(self) -> SiteAnswers:
        """The design table of the event that the chosen sites make together."""
        request = self._request
        together = max(1, TILE_VALUES // values_a_site(self._records))
        outcomes: list[Answer | TailcastError] = []
        results: list[TargetResult] = []
        for start in range(0, len(request.rows), together):
            for row, runs in self._project(range(len(request.rows))[start : start + together]):
                if not row:
                    never_negative = _never_negative([run.sign * run.rows for run in runs])
                    single = replace(request.projection, accumulate=1, average=None)
                    subject = single.describe(len(runs[0].sites), self.about.step_days)
                name = span_of(request.durations[row], runs[0].step_days)
                if runs[0].accumulate == 1 and not self.about.step_units:
                    runs = [replace(run, units=self.about.units) for run in runs]
                try:
                    asked = request.rows[row][1], request.question, self._covariate
                    results.append(Chain(runs, *asked).result(name))
                    outcomes.append(results[-1].answer)
                except TailcastError as error:
                    if not row:
                        raise
                    outcomes.append(error)
        answer = results[0].answer
        about = replace(self.about, subject=subject, per=answer.per, prior=answer.prior)
        sheet = Sheet(request, about, np.arange(1), answer.years)
        for row, outcome in enumerate(outcomes):
            sheet.add(0, row, outcome, answer.years)
        return replace(sheet.finish(never_negative), results=tuple(results))

    def _project(self, rows: range) -> list[tuple[int, list[Series]]]:
        projections = {str(row): self._request.rows[row][0] for row in rows}
        runs: dict[int, list[Series]] = {row: [] for row in rows}
        for run, record in self._records.items():
            for member in project_members(record, projections, run):
                for key, series in member.items():
                    if isinstance(series, TailcastError):
                        raise series
                    runs[int(key)].append(series)
        return list(runs.items())


def fit_in_memory(
    record: Record, sites: Ints, request: Request, covariate: Covariate | None
) -> SiteAnswers:
    records = {"run": record}
    fitter = Fitter(records, request, covariate, sites)
    # Half a job's tile is small enough for the allocator to reuse its memory.
    count = 2 * values_a_site(records) * len(sites) // TILE_VALUES + 1
    tiles = np.array_split(sites, min(len(sites), count))
    return join([fitter.at_sites(tile, read_sites(records, tile)) for tile in tiles])


def _never_negative(runs: Sequence[Floats]) -> Flags:
    """For each row of the runs' (sites, steps) values."""
    least, most = (
        end.reduce([end.reduce(run, axis=1) for run in runs]) for end in (np.fmin, np.fmax)
    )
    return least >= -_ROUNDING * most
