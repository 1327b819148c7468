import math

import pytest

from tailcast.inference.answer import ReturnLevel
from tailcast.output.terminal import answer_text

RAIN = {"prior": "rain", "prior_mean": 0.1, "prior_sd": 0.06, "prior_share": 0.784}


def said(result):
    return " ".join(answer_text(result).split())


def test_an_answer_with_its_chance_levels_prior_and_warnings(made_up):
    assert answer_text(made_up(**RAIN)).splitlines() == [
        "wet: an event: about once in 640 years; 95 % interval 200 to 3,200",
        "  The chance of at least one in a year is 0.16 % (0.031 % to 0.50 %). "
        "Seen 3 times in 4 runs of 160",
        "    years.",
        "  100-year level: 61.2 mm/day (50.0 to 90.0)",
        "  Prior: rain (shape 0.10 ± 0.06). The shape, 0.17, comes 78 % from the prior and "
        "22 % from the",
        "    data.",
        "  Warning: First, this.",
        "  Warning: Then that.",
    ]


def test_the_chance_is_not_the_rate(made_up):
    once_a_year = {"estimate": 160, "lower": -3, "upper": 320}
    assert "a year is 63 % (0 % to 86 %)" in said(made_up(**once_a_year))
    assert "a year is 50 %" in said(made_up(**once_a_year | {"estimate": 80}, annual=True))


def test_an_estimate_of_zero_is_no_chance_of_zero(made_up):
    assert "in a year is at most 0.50 %." in said(made_up(estimate=0.0, lower=0.0))
    assert "chance" not in said(made_up(estimate=0.0, lower=0.0, upper=0.0))


def test_an_answer_without_a_prior_says_so(made_up):
    assert "Prior: none. The shape, 0.17, comes from the data alone." in said(made_up())
    assert "A count uses no prior." in said(made_up(estimator="count", return_levels=()))


@pytest.mark.parametrize(
    ("tail", "found", "text"),
    [
        ("upper", ReturnLevel(100, 61, 50, math.inf), "61.0 mm/day (50.0 to unbounded)"),
        ("upper", ReturnLevel(100, 61, 50, 9e5, True), "61.0 mm/day (50.0 to unbounded)"),
        ("lower", ReturnLevel(100, -30, -9e5, -25, True), "-30.0 mm/day (unbounded to -25.0)"),
        ("upper", ReturnLevel(100, *[math.nan] * 3, reason="too short"), "none. Too short."),
    ],
)
def test_levels_that_the_data_cannot_set(made_up, tail, found, text):
    assert f"100-year level: {text}" in said(made_up(tail=tail, return_levels=(found,)))


def test_a_lower_tail_ends_above_the_level(made_up):
    assert "tail ends above the level" in said(made_up(tail="lower", estimate=0.0, lower=0.0))


def test_climates_read_as_an_attribution(made_up, with_trend):
    text = said(with_trend(made_up()))
    assert text.startswith("wet: an event: averaged over the record, about once in 640 years")
    assert (
        'In the climate "now" (2023): about once in 74 years; 95 % interval 30 to 250. '
        'Against "past", '
        "the event is 5.6 times as likely (2.0 to 30), and one of the same rarity is 28 % more "
        "intense (10 to 50). The chance of at least one in a year is 1.3 % (0.40 % to 3.3 %). "
        "100-year level: 72.0 mm/day (61.0 to 88.0)"
    ) in text
    assert text.count("Against") == 1


def test_names_cannot_steer_the_terminal(made_up, with_trend):
    odd = "a\x1b[2J\rb"
    text = answer_text(with_trend(made_up(odd, units=odd, warnings=(odd,)), name=odd))
    assert text.replace("\n", "").isprintable()
