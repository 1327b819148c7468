"""The scenarios of the calibration study, as plain values: the fields of `Scenario`."""

from typing import Any

_GAMMA = ("gamma", 0.75, 0, 8)


def _pareto(shape: float, scale: float = 5) -> tuple[Any, ...]:
    return ("genpareto", shape, 0, scale)


def _scenario(
    description: str, wet_day: tuple[Any, ...], truth: float = 0.3, **rest: Any
) -> dict[str, Any]:
    return {"description": description, "wet_day": wet_day, "truth": truth, **rest}


# The method with no prior was settled on these.
_DEVELOPMENT = {
    "heavy": _scenario("Pareto, shape 0.2", _pareto(0.2)),
    "burr": _scenario("Burr, shape 0.3 in the limit", ("burr12", 1.5, 2.2, 0, 8), 0.1),
    "gamma": _scenario("gamma, near-exponential", _GAMMA),
    "weibull": _scenario("Weibull 0.7", ("weibull_min", 0.7, 0, 5), 1.0),
    "lognormal": _scenario("lognormal", ("lognorm", 0.9, 0, 4)),
    "bounded": _scenario("beta, shape -0.17 in the limit", ("beta", 0.9, 6, 0, 80)),
    "seasons": _scenario("scale varies ninefold over the year", _pareto(0.1), 0.1, season=0.8),
    "clustered": _scenario("extremal index 0.3", _pareto(0.1), 0.5, memory=0.7),
    "persistent": _scenario("day-to-day correlation 0.9", _GAMMA, correlation=0.9),
    "spells": _scenario("two-day spells", _pareto(0.15), duration=2, correlation=0.6),
    "storms": _scenario(
        "heavier storms, 0.7 a year", _GAMMA, storm=_pareto(0.2, 20), storm_share=0.002
    ),
    "rare_storms": _scenario(
        "heavier storms, 0.1 a year", _GAMMA, storm=_pareto(0.25, 25), storm_share=0.0003
    ),
    "rounded": _scenario("rounded to 0.4 of the scale", _pareto(0.1), rounding=2.0),
    "short": _scenario("one record of 40 years", _pareto(0.12), runs=1, years=40),
    "rare": _scenario("Weibull 0.8, far out", ("weibull_min", 0.8, 0, 5), 0.03),
    "wind": _scenario(
        "Weibull 1.6, no dry days", ("weibull_min", 1.6, 0, 5), 0.1, wet_share=1.0, season=0.15
    ),
}

# These were first run after that was fixed.
_HELD_OUT = {
    "student": _scenario("Student's t, 4 degrees", ("t", 4, 0, 3), 0.2, wet_share=1.0),
    "temperature": _scenario(
        "normal, correlation 0.7", ("norm", 15, 4), 0.5, wet_share=1.0, correlation=0.7
    ),
    "end_point": _scenario("Pareto, shape -0.25", _pareto(-0.25), 0.2, season=0.1),
    "cyclones": _scenario(
        "lognormal storms, 0.2 a year",
        ("weibull_min", 0.85, 0, 6),
        0.2,
        storm=("lognorm", 0.6, 0, 50),
        storm_share=0.0006,
    ),
    "ensemble": _scenario("50 runs of 30 years", ("gamma", 0.5, 0, 10), 0.03, runs=50, years=30),
    "short_clustered": _scenario(
        "50 years, extremal index 0.5", ("lognorm", 0.7, 0, 5), 1.0, memory=0.5, runs=1, years=50
    ),
    "rounded_spells": _scenario(
        "two-day spells, rounded", _GAMMA, 0.5, duration=2, correlation=0.5, rounding=1.0
    ),
    "arid": _scenario("log-logistic, 5 % wet days", ("fisk", 3.5, 0, 6), 0.1, wet_share=0.05),
}

SCENARIOS = _DEVELOPMENT | {name: {**one, "held_out": True} for name, one in _HELD_OUT.items()}

# The stand-in's six targets share their runs, so they are one unit of work.
STANDIN = "standin"
STANDIN_TARGETS: dict[str, tuple[dict[str, Any], int, float]] = {  # projection, duration, level
    "P1": ({"aggregate": "sum"}, 1, 85),
    "P2": ({"at_least": 3, "sites": {"row": 1}}, 1, 4.3),
    "P3": ({"at_least": 3, "sites": {"row": 1}}, 2, 2.5),
    "C1": ({"at_least": "all"}, 1, 1.7),
    "C2": ({"at_least": 6}, 1, 5.7),
    "C3": ({"at_least": 3}, 2, 5.0),
}

SCENARIO_NAMES = (STANDIN, *SCENARIOS)
