"""Answers in plain language, for the report and the command line."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tailcast.inference.answer import Answer
    from tailcast.inference.result import TargetResult

SYNTHETIC = "synthetic stand-in"
NO_NUMBER = "\N{EN DASH}"
UNBOUNDED = "unbounded"
_BILLION = 1e9


def data_name(results: Iterable["TargetResult"], label: str) -> str:
    """What to call the data behind some results. No label can hide the stand-in."""
    return SYNTHETIC if any(result.synthetic for result in results) else label


def rounded(value: float, digits: int = 2) -> str:
    """A computed number to so many significant digits: 2,100, 0.034, 1.0, 2.5e-07."""
    if math.isnan(value):
        return NO_NUMBER
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if value == 0:
        return "0"
    scientific = f"{value:.{digits - 1}e}"
    exponent = int(scientific.partition("e")[2])
    if not -5 < exponent < 9:
        return scientific
    return f"{float(scientific):,.{max(0, digits - 1 - exponent)}f}"


def bound(value: float, digits: int = 2) -> str:
    """One end of an interval."""
    return UNBOUNDED if math.isinf(value) else rounded(value, digits)


def with_bounds(value: float, lower: float, upper: float, least: int = 3) -> tuple[str, str]:
    """A number and its interval, as in ('61.2', '50.0 to unbounded')."""
    digits = digits_apart([value, lower, upper], least)
    middle, low, high = (bound(each, digits) for each in (value, lower, upper))
    return middle, low if low == high and low in (NO_NUMBER, UNBOUNDED) else f"{low} to {high}"


def exact(value: float) -> str:
    """A number that the user gave, with all its digits: 70, 4.3, 101325.25."""
    return repr(float(value) + 0.0).removesuffix(".0")


def digits_apart(values: Iterable[float], least: int = 2, most: int = 7) -> int:
    """The fewest significant digits at which different values still read differently."""
    distinct = {value for value in values if math.isfinite(value)}
    for digits in range(least, most):
        if len({rounded(value, digits) for value in distinct}) == len(distinct):
            return digits
    return most


def frequency(answer: "Answer") -> str:
    """How often, as in 'about once in 340 years; 95 % interval 120 to 2,100'.

    `rate` and `interval` are its two halves.
    """
    return f"{rate(answer)}; {interval(answer)}"


def overall(answer: "Answer") -> str:
    """`frequency`, with the reminder that under a trend no one year need have that rate."""
    if answer.time_share > 0.5:
        return f"passed {100 * answer.time_share:.0f} % of the time, which is no rare event"
    return "averaged over the record, " * bool(answer.trend_model) + frequency(answer)


def has_rate(answer: "Answer") -> bool:
    """Whether a level was asked about, and how often it is passed means something."""
    return not math.isnan(answer.level) and not answer.time_share > 0.5


def headline(answer: "Answer", event: str) -> str:
    """The event, and how often it comes; with no level, only what the return levels are of."""
    return event if math.isnan(answer.level) else f"{event}: {overall(answer)}"


def percent(confidence: float) -> str:
    return f"{100 * confidence:g} %"


def rate(answer: "Answer") -> str:
    """The estimate alone, as in 'about once in 340 years' or 'about 3.4 times a season'."""
    if math.isnan(answer.estimate):
        return "no estimate"
    if answer.estimate <= 0:
        if answer.estimator == "count":
            return "not seen in the data"
        side = "above" if answer.tail == "lower" else "below"
        return f"estimated at 0, as the fitted tail ends {side} the level"
    phrase = _how_often(answer.per_year, answer.per, _digits(answer))
    about = "" if answer.per_year * _BILLION <= 1 else "about "
    return about + phrase + (" (counted)" if answer.estimator == "count" else "")


def interval(answer: "Answer") -> str:
    """The interval alone. Bare numbers have the unit of `rate`; any other unit is spelt out."""
    rarest, commonest = answer.lower / answer.years, answer.upper / answer.years
    # An interval of no width at 0 would claim that the event cannot happen.
    if math.isnan(rarest) or not commonest > 0:
        return "no interval"
    digits, name = _digits(answer), f"{percent(answer.confidence)} interval"
    most = _how_often(commonest, answer.per, digits)
    if math.isinf(commonest):
        least = _how_often(rarest, answer.per, digits) if rarest > 0 else "never"
        return f"{name} from {least}, {UNBOUNDED} in how often"
    if commonest * _BILLION <= 1:
        return f"{name} {most}"
    if rarest * _BILLION <= 1:
        return f"{name} from {most} to an {UNBOUNDED} wait"
    if min(rarest, answer.per_year) >= 1:
        return f"{name} {rounded(rarest, digits)} to {rounded(commonest, digits)}"
    if commonest < 1 and 1 / _BILLION < answer.per_year < 1:
        return f"{name} {_period(commonest, digits)} to {_period(rarest, digits)}"
    return f"{name} from {most} to {_how_often(rarest, answer.per, digits)}"


def evidence(answer: "Answer") -> str:
    """What the data show by themselves, as in 'seen twice in 4 runs of 165 years'."""
    times = {0: "never seen", 1: "seen once", 2: "seen twice"}
    seen = times.get(answer.observed, f"seen {answer.observed:,} times")
    return f"{seen} in {record_length(answer)}"


def run_length(answer: "Answer") -> str:
    """One run's length, as in '165 years' or '29.5 seasons'."""
    return _years(answer.years, answer.per)


def record_length(answer: "Answer") -> str:
    """The time that was observed, which gaps make shorter than the record's span."""
    if answer.observed_years < answer.runs * answer.years - 0.05:
        observed = _years(answer.observed_years, answer.per)
        return f"{observed} of observations" + f", in {answer.runs} runs" * (answer.runs > 1)
    return run_length(answer) if answer.runs == 1 else f"{answer.runs} runs of {run_length(answer)}"


def _years(years: float, per: str) -> str:
    length = (f"{years:,.1f}" if years >= 1 else rounded(years)).removesuffix(".0")
    return f"{length} {per}" + ("" if length == "1" else "s")


def region(answer: "Answer") -> str:
    """The threshold, or the two ends of the region, short enough to read."""
    low, high = answer.threshold_low, answer.threshold_high
    if math.isnan(low):
        return NO_NUMBER
    digits = digits_apart([low, high, answer.level], least=3)
    ends = (
        exact(end) if float(f"{end:.5g}") == end else rounded(end, digits)
        for end in sorted({low, high})
    )
    return " to ".join(ends)


def summary(result: "TargetResult") -> str:
    """One line for a target: its name, its event, how often, and the stand-in's label."""
    label = f" [{SYNTHETIC}]" if result.synthetic else ""
    return f"{result.name}: {headline(result.answer, result.event)}{label}"


def _digits(answer: "Answer") -> int:
    """Two digits, or more for an interval so narrow that its ends would read as the estimate."""
    rates = [events / answer.years for events in (answer.lower, answer.estimate, answer.upper)]
    return digits_apart((max(each, 1 / each) for each in rates if each > 0), most=4)


def _how_often(per_year: float, per: str, digits: int) -> str:
    if per_year * _BILLION <= 1:
        return f"less than once in a billion {per}s"
    number = rounded(per_year, digits) if per_year >= 1 else _period(per_year, digits)
    if number.rstrip("0") == "1.":
        return f"once a {per}"
    return f"{number} times a {per}" if per_year >= 1 else f"once in {number} {per}s"


def _period(per_year: float, digits: int) -> str:
    period = float(f"{1 / per_year:.{digits}g}")
    return f"{rounded(period / 1e6, digits)} million" if period >= 1e6 else rounded(period, digits)
