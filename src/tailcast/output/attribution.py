"""A trend and its climates, in the words of an attribution study."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from tailcast.output import statements, wording

if TYPE_CHECKING:
    from tailcast.inference.answer import Answer, Climate

_ENDLESS = 1e9  # a ratio beyond this says only that one tail has all but ended


def trend(answer: "Answer") -> str:
    """'Trend: the extremes shift by +1.2 °C for each unit of gmst; 95 % interval …'"""
    if not answer.trend_model:
        return ""
    dated = answer.covariate == "year"
    slopes = [
        (10 if dated else 1) * each
        for each in (answer.trend, answer.trend_lower, answer.trend_upper)
    ]
    if answer.trend_model == "scale":
        slopes = [100 * math.expm1(each) if each < 700 else each * math.inf for each in slopes]
    slope, lower, upper = ("+" * (0 < each < math.inf) + wording.bound(each) for each in slopes)
    step = "a decade" if dated else f"for each unit of {answer.covariate or 'the covariate'}"
    subject = (
        "the log of the event's rarity shifts"
        if answer.site_levels
        else f"the extremes {answer.trend_model}"
    )
    text = f"Trend: {subject} by {slope}{_unit(answer)} {step}"
    if answer.slope_sd == 0:
        return f"{text}. This slope is assumed, and no interval allows for an error in it."
    doubt = " The data do not rule out that there is none." * (slopes[1] <= 0 <= slopes[2])
    if answer.slope_share:
        share = round(100 * answer.slope_share)
        doubt = (
            f" The slope is {share} % assumed (prior {answer.slope_mean:g} ± {answer.slope_sd:g}) "
            f"and {100 - share} % from the data, so it shows no change by itself."
        )
    return (
        f"{text}; {wording.percent(answer.confidence)} interval {lower} to "
        f"{upper}{_unit(answer) * (upper != wording.UNBOUNDED)}.{doubt}"
    )


def statement(answer: "Answer") -> str:
    """For a named event: so rare then, and so much likelier and more intense than in the first."""
    year = answer.level_year
    if len(answer.each_climate) < 2 or (year is None and math.isnan(answer.level_period)):
        return ""
    first, *others = answer.each_climate
    then = ([climate for climate in others if climate.description == str(year)] or others)[-1]
    level = f"{wording.rounded(answer.level, 3)} {answer.units}".strip()
    event = "this event" if year is None else f"an event like that of {year}"
    verb = "would be" if answer.slope_share else "is"
    return (
        f"{setting(then)}, {event} ({level}) comes {wording.frequency(as_answer(answer, then))}. "
        f"{_if_assumed(answer, 'Against')} {setting(first).removeprefix('In ')}, it {verb} "
        f"{ratio(then)} and {intensity(answer, then)}."
    )


def _if_assumed(answer: "Answer", start: str) -> str:
    """A ratio under an assumed slope follows from the assumption, and is no finding."""
    return f"If the assumed slope holds, then {start.lower()}" if answer.slope_share else start


def setting(climate: "Climate") -> str:
    """'In the climate "now" (2023)', or 'In the climate of 2023'."""
    if climate.description == climate.name:
        return f"In the climate of {climate.name}"
    return f'In the climate "{climate.name}" ({climate.description})'


def as_answer(answer: "Answer", climate: "Climate") -> "Answer":
    """A climate's rate in the form that `wording` takes: events in a run of one year."""
    rate, lower, upper = climate.per_year, climate.lower, climate.upper
    return replace(answer, estimate=rate, lower=lower, upper=upper, years=1.0, estimator="")


def consequences(answer: "Answer", climate: "Climate") -> str:
    """How a climate compares with the first one, and its chance of at least one event."""
    first = answer.each_climate[0]
    span = f"these {climate.years} {answer.per}s" if climate.years > 1 else f"a {answer.per}"
    chances = statements.chance_range(
        climate.probability, climate.probability_lower, climate.probability_upper
    )
    chance = f"The chance of at least one in {span} is {chances}." if chances else ""
    if climate is first:
        return chance
    verb = "would be" if answer.slope_share else "is"
    changes = [f"the event {verb} {ratio(climate)}"] * wording.has_rate(answer)
    if not answer.site_levels:
        subject = "one" if changes else "an event"
        changes.append(f"{subject} of the same rarity {verb} {intensity(answer, climate)}")
    start = f'{_if_assumed(answer, "Against")} "{first.name}"'
    return f"{start}, {', and '.join(changes)}. {chance}".strip()


def ratio(climate: "Climate") -> str:
    """'5.6 times as likely (2.0 to 30)', or 'at least 12 times as likely' for an infinite ratio."""
    value, lower, upper = (
        math.inf if each > _ENDLESS else 0.0 if each < 1 / _ENDLESS else each
        for each in (climate.ratio, climate.ratio_lower, climate.ratio_upper)
    )
    if 0 < value < math.inf:
        if upper < 1:
            rarest = 1 / lower if lower else math.inf
            return "{} times less likely ({})".format(
                *wording.with_bounds(1 / value, 1 / upper, rarest, least=2)
            )
        return "{} times as likely ({})".format(*wording.with_bounds(value, lower, upper, least=2))
    if value != 0 and 0 < lower < math.inf:
        return f"at least {wording.rounded(lower)} times as likely"
    if value != math.inf and 0 < upper < 1:
        return f"at least {wording.rounded(1 / upper)} times less likely"
    if value != math.inf and 1 <= upper < math.inf:
        return f"at most {wording.rounded(upper)} times as likely"
    if lower == math.inf:
        return "at least a billion times as likely"
    if upper == 0:
        return "at least a billion times less likely"
    return "too rare for the data to bound the ratio"


def intensity(answer: "Answer", climate: "Climate") -> str:
    """'28 % more intense (10 to 50)'; for a lower tail, '2.7 °C higher (…), so less intense'."""
    factor = 100 if answer.trend_model == "scale" else 1
    change = factor * climate.intensity_change
    low, high = factor * climate.intensity_change_lower, factor * climate.intensity_change_upper
    if change == low == high == 0:
        return "as intense"
    words = ("higher", "lower") if answer.tail == "lower" else ("more", "less")
    word, other = words[::-1] if change < 0 else words
    if change < 0:
        change, low, high = -change, -high, -low
    size, bounds = wording.with_bounds(change, low, high, least=2)
    unit = _unit(answer)
    if low < 0:
        bounds = f"from {wording.bound(-low)}{unit} {other} to {wording.bound(high)}{unit} {word}"
    bounds = f" ({bounds})" * (low != high)  # a fixed slope has no interval
    if answer.tail == "lower":
        return f"{size}{unit} {word}{bounds}, so {'less' if word == 'higher' else 'more'} intense"
    return f"{size}{unit} {word} intense{bounds}"


def _unit(answer: "Answer") -> str:
    return " %" if answer.trend_model == "scale" else f" {answer.units}".rstrip()
