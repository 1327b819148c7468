"""What stands beside a rate, in the run and in the report: chance, prior and return levels."""

import math
from typing import TYPE_CHECKING

from tailcast.output import wording

if TYPE_CHECKING:
    from tailcast.inference.answer import Answer, ReturnLevel

_SMALLEST_CHANCE = 1e-6


def chance(answer: "Answer") -> str:
    """'The chance of at least one in a year is 0.66 % (0.20 % to 2.1 %).'"""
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
    if answer.prior == "none":
        return f"Prior: none. {shape} comes from the data alone."
    share = round(100 * answer.prior_share)
    return (
        f"Prior: {answer.prior} (shape {_shape(answer.prior_mean)} ± {_spread(answer.prior_sd)}). "
        f"{shape} comes {share} % from the prior and {100 - share} % from the data."
    )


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
    if found.unbounded:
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
