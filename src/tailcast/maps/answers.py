"""The chain's outcomes at many sites, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.pool import FEWEST_YEARS
from tailcast.events.spans import span_of
from tailcast.inference.answer import Answer
from tailcast.inference.result import TargetResult
from tailcast.maps.flags import WARNING_MASKS, Status, status_of, warning_kind
from tailcast.maps.request import Request
from tailcast.record.arrays import Flags, Floats, Ints
from tailcast.record.record import Fault

_OF_ONE_FIT = "largest_at_odds", "poor_fit", "prior_in_conflict", "unbounded", "no_return_level"
_CROSSED = (
    "Depths in the wrong order: the fits of two durations cross, so the more extreme level stands "
    "for both."
)


@dataclass(frozen=True)
class About:
    """What holds for all sites."""

    subject: str
    units: str  # of the levels
    step_days: float
    per: str  # "year" or "season"
    runs: int
    synthetic: bool
    reading_warnings: tuple[str, ...]
    prior: str = ""
    covariate: str = ""
    step_units: str = ""  # of the values, where their totals are no amounts
    kind: str = ""  # of quantity, as a prior names it


@dataclass(frozen=True)
class SiteAnswers:
    """The answers at some sites of a map or a design table."""

    about: About
    sites: Ints
    numbers: Floats  # (site, duration, `Request.numbers`)
    years: Floats  # observed, in the mean run
    status: Ints
    warning: Ints  # the sum of WARNING_MASKS
    # Of each kind of warning and of refusal, the first site that has it and its words there.
    examples: tuple[tuple[str, int, str], ...]
    results: tuple[TargetResult, ...] = ()  # of the rows of one event's table, named by duration
    faults: tuple[Fault, ...] = ()  # in the series of the sites that were watched


def join(parts: Sequence[SiteAnswers]) -> SiteAnswers:
    """In the order of the sites, so that nothing shows how they were divided."""
    order = np.argsort(np.concatenate([part.sites for part in parts]))
    sites, numbers, years, status, warning = (
        np.concatenate([getattr(part, name) for part in parts])[order]
        for name in ("sites", "numbers", "years", "status", "warning")
    )
    examples: dict[str, tuple[str, int, str]] = {}
    for example in sorted(each for part in parts for each in part.examples):
        examples.setdefault(example[0], example)
    kept = tuple(examples.values())
    faults = tuple(fault for part in parts for fault in part.faults)
    return SiteAnswers(
        parts[0].about, sites, numbers, years, status, warning, kept, parts[0].results, faults
    )


class Sheet:
    """Takes down outcomes, one site and duration at a time."""

    def __init__(self, request: Request, about: About, sites: Ints, run_years: float) -> None:
        self._request, self._about, self._sites = request, about, sites
        # Among long records, a few years would pass for an answer like the others.
        self._least_years = min(FEWEST_YEARS, run_years * about.runs / 2) * request.each_site
        self._numbers = np.full((len(sites), len(request.rows), request.width), np.nan)
        self._years = np.zeros(len(sites))
        self._refusal = np.full(len(sites), Status.no_data, np.int8)
        self._warning = np.zeros(len(sites), np.int32)
        self._examples: dict[str, tuple[str, int, str]] = {}

    def add(self, at: int, row: int, outcome: Answer | TailcastError, years: float) -> None:
        """`years` is the time that the site's values cover in all runs together."""
        if isinstance(outcome, TailcastError):
            status, text = status_of(outcome) or Status.no_fit, str(outcome)
            if status in (Status.too_few_extremes, Status.no_fit) and years < FEWEST_YEARS:
                status = Status.too_short
        else:
            status, years = Status.answered, outcome.observed_years
            if years < self._least_years:
                status, text = Status.too_short, f"Its values cover only {years:.2g} years."
        if not row:
            self._years[at], self._refusal[at] = years / self._about.runs, status
        if status:
            self._exemplify(status.name, at, text)
            return
        assert isinstance(outcome, Answer)
        self._numbers[at, row] = self._request.numbers(outcome)
        for text in outcome.warnings:
            if text not in self._about.reading_warnings:
                self._warn(at, text + self._row_name(row, text))

    def _row_name(self, row: int, warning: str) -> str:
        """For a warning that is of one duration's fit, and not of the record."""
        if not self._request.durations or warning_kind(warning) not in _OF_ONE_FIT:
            return ""
        return f" (In the {span_of(self._request.durations[row], self._about.step_days)} row.)"

    def finish(self, never_negative: Flags) -> SiteAnswers:
        """`never_negative` marks the sites whose totals can only grow with their length."""
        numbers, request = self._numbers, self._request
        if request.durations:
            self._put_in_order(never_negative)
        asked = [request.columns.get(name, slice(0)) for name in ("return_level", "per_year")]
        known = np.concatenate([~np.isnan(numbers[..., column]) for column in asked], axis=2)
        status = np.where(known.all(axis=(1, 2)), Status.answered, Status.partly_answered)
        refusal = np.where(self._refusal, self._refusal, Status.too_few_extremes)
        status = np.where(known.any(axis=(1, 2)), status, refusal)
        arrays = numbers, self._years, status.astype(np.int8), self._warning
        return SiteAnswers(self._about, self._sites, *arrays, tuple(self._examples.values()))

    def _put_in_order(self, never_negative: Flags) -> None:
        """Each duration has its own fit. Where two cross, the more extreme level holds for both."""
        request, is_upper = self._request, self._request.question.tail == "upper"
        further = np.fmax if is_upper else np.fmin
        # Totals grow with their length, and the extremes of means grow milder.
        is_mean = bool(request.projection.average)
        along = slice(None, None, 1 if is_upper and not is_mean else -1)
        never_negative = never_negative | is_mean
        for name in request.columns.keys() & {"return_level", "climate_return_level"}:
            fitted = self._numbers[..., request.columns[name]]
            shape = *fitted.shape[:2], -1, len(request.question.return_periods), 3
            levels = further.accumulate(fitted.reshape(shape), axis=3)
            levels[never_negative] = further.accumulate(levels[never_negative, along], 1)[:, along]
            levels = np.where(np.isnan(fitted), np.nan, levels.reshape(fitted.shape))
            moved = np.abs(levels[..., ::3] - fitted[..., ::3]) > 0
            for at in np.flatnonzero(moved.any(axis=(1, 2))).tolist():
                self._warn(at, _CROSSED)
            fitted[...] = levels

    def _warn(self, at: int, text: str) -> None:
        kind = warning_kind(text)
        self._warning[at] |= WARNING_MASKS[kind]
        self._exemplify(kind, at, text)

    def _exemplify(self, kind: str, at: int, text: str) -> None:
        site = int(self._sites[at])
        if kind not in self._examples or site < self._examples[kind][1]:
            self._examples[kind] = kind, site, text
