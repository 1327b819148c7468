"""What stands beside a rate, in the run and in the report: chance, prior and return levels."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from tailcast.output import wording
from tailcast.record.listing import listed

if TYPE_CHECKING:
    from tailcast.inference.answer import Answer, ReturnLevel

_SMALLEST_CHANCE = 1e-6
MOST_SITES = 12
TEXTBOOK_NAMES = {"gev": "GEV", "gumbel": "Gumbel", "lp3": "log-Pearson III"}


def chance(answer: "Answer") -> str:
    """'The chance of at least one in a year is 0.66 % (0.20 % to 2.1 %).'"""
    if not wording.has_rate(answer):
        return ""
    events = (answer.estimate, answer.lower, answer.upper)
    # The paper's symmetric intervals can reach below 0.
    chances = chance_range(*(answer.chance_of(max(each, 0.0)) for each in events))
    return f"The chance of at least one in a {answer.per} is {chances}." if chances else ""


def chance_range(chance: float, lower: float, upper: float) -> str:
    if math.isnan(chance):
        return ""
    middle, low, high = map(_percent, (chance, lower, upper))
    if chance == 0:  # which does not make the event impossible
        return "" if not upper > 0 else high if upper < _SMALLEST_CHANCE else f"at most {high}"
    if math.isnan(lower + upper) or low == high:
        return middle
    return f"{middle} ({low} to {high})"


def prior(answer: "Answer") -> str:
    """Which prior was used, and how it and the data share the shape of the tail."""
    if answer.estimator == "count" and not answer.return_levels:
        return "A count uses no prior."
    shape = "The shape" + (
        " behind the return levels" if math.isnan(answer.shape) else f", {_shape(answer.shape)},"
    )
    if answer.logs:
        shape = shape.replace("The shape", "The tail was fitted to the values' logs. Its shape")
    if answer.prior == "none":
        return f"Prior: none. {shape} comes from the data alone."
    share = round(100 * answer.prior_share)
    return (
        f"Prior: {answer.prior} (shape {_shape(answer.prior_mean)} ± {_spread(answer.prior_sd)}). "
        f"{shape} comes {share} % from the prior and {100 - share} % from the data."
    )


def seen(answer: "Answer") -> str:
    """'Seen twice in 58 years.' With no level, the record's length alone."""
    if not wording.has_rate(answer):
        return f"From {wording.record_length(answer)}."
    evidence = wording.evidence(answer)
    # The named year's own event reaches the level, and does not pass it.
    evidence = evidence if answer.level_year is None else evidence.replace("seen", "passed", 1)
    return f"{evidence.capitalize()}."


def meaning(answer: "Answer") -> str:
    """Where the level came from, and what a period stands for, if either needs saying."""
    level, texts = f"The level, {wording.rounded(answer.level, 4)} {answer.units}".strip(), []
    if answer.level_year is not None:
        texts.append(f"{level}, is the most extreme value of {answer.level_year}.")
    if not math.isnan(answer.level_period):
        where = f' in the climate "{answer.each_climate[-1].name}"' if answer.each_climate else ""
        texts.append(f"{level}, is that of {answer.level_period:g} {answer.per}s{where}.")
    if answer.site_levels:
        sides = {"upper": "above", "lower": "below"}
        own = (f"{s.site} {sides[s.tail]} {s.level:.5g} {s.units}" for s in answer.site_levels)
        texts.append(f"The levels: {listed(map(str.strip, own), MOST_SITES)}.")
        if answer.return_levels:
            texts.append("A return level is each site's value in an event of that period.")
    if answer.annual and answer.return_levels:
        texts.append(f"A period of T is a chance of 1/T in each {answer.per}.")
    return " ".join(texts)


def textbook(answer: "Answer") -> str:
    """The textbook fits' levels for the longest period."""
    period = max((one.period for one in answer.textbook_levels), default=0)
    own = [
        f"{TEXTBOOK_NAMES[one.method]} {wording.rounded(one.level, 3)}"
        for one in answer.textbook_levels
        if one.period == period
    ]
    text = f"{', '.join(own)} {answer.units}".strip()
    return f"Textbook fits to the yearly extremes, at {period:g} {answer.per}s: {text}." * bool(own)


def shown_levels(levels: Sequence["ReturnLevel"]) -> list["ReturnLevel"]:
    """Of many sites with their own levels, the first few; the tables hold them all."""
    first = list(dict.fromkeys(found.site for found in levels))[:MOST_SITES]
    return [found for found in levels if found.site in first]


def clustering(answer: "Answer") -> str:
    """What `separation: auto` found; nothing for a separation that was given."""
    if math.isnan(answer.extremal_index):
        return ""
    return (
        f"Separation: {answer.separation}, chosen from the data "
        f"(extremal index {answer.extremal_index:.2f})."
    )


def level_cells(found: "ReturnLevel", answer: "Answer") -> tuple[str, str]:
    """A return level and its interval; or a dash and the reason why there is none."""
    if math.isnan(found.level):
        return wording.NO_NUMBER, found.reason or "no level has events that often"
    lower, upper = found.lower, found.upper
    if found.unbounded and not found.site:
        lower, upper = (-math.inf, upper) if answer.tail == "lower" else (lower, math.inf)
    return wording.with_bounds(found.level, lower, upper)


def _percent(chance: float) -> str:
    if chance >= 0.995:
        return "over 99 %"
    if 0 < chance < _SMALLEST_CHANCE:
        return f"under {100 * _SMALLEST_CHANCE:g} %"
    return f"{wording.rounded(100 * chance)} %"


def _shape(value: float) -> str:
    return f"{round(value, 2) + 0.0:.2f}"


def _spread(value: float) -> str:
    return _shape(value) if value >= 0.01 else f"{value:.1g}"
