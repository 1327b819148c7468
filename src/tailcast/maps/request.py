"""What is asked at each site, and where each number of a site's answer lies."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from tailcast.config.target import Target
from tailcast.events.definition import Counting, Projection, for_duration
from tailcast.events.spans import steps_in
from tailcast.inference.answer import Answer, ReturnLevel
from tailcast.inference.question import Question


@dataclass(frozen=True)
class Request(Target):
    """A map, a design table for each site, or (not `each_site`) the design table of one event."""

    each_site: bool = True

    @classmethod
    def from_dict(cls, given: Mapping[str, Any]) -> "Request":
        return cls(
            Projection(**given["projection"]),
            Counting(**given["counting"]),
            Question(**given["question"]),
            given["each_site"],
            tuple(given["durations"]),
        )

    @property
    def window_key(self) -> str:
        return "average" if self.projection.average else "accumulate"

    def in_steps(self, step_days: float) -> "Request":
        """With every span of time as a number of steps, as all that follows needs."""
        steps = sorted({steps_in(self.window_key, each, step_days) for each in self.durations})
        return replace(self, projection=self.projection.in_steps(step_days), durations=tuple(steps))

    @cached_property
    def rows(self) -> list[tuple[Projection, Counting]]:
        """The event of each duration; a map has one."""
        rows = [for_duration(self.projection, self.counting, steps) for steps in self.durations]
        return rows or [(self.projection, self.counting)]

    @cached_property
    def quantities(self) -> dict[str, dict[str, int]]:
        """The numbers that have bounds, each with its own dimensions, in the order of `numbers`."""
        question = self.question
        periods = {"return_period": len(question.return_periods)}
        climates = {"climate": len(question.climates)}
        has_periods, has_level = bool(question.return_periods), question.level is not None
        every = [
            ("return_level", periods, has_periods),
            ("per_year", {}, has_level),
            ("trend", {}, bool(question.trend)),
            ("climate_return_level", climates | periods, has_periods),
            ("climate_per_year", climates, has_level),
            ("climate_probability", climates, has_level),
            ("ratio", climates, has_level),
            ("intensity_change", climates, True),
        ]
        return {name: dims for name, dims, is_asked in every if is_asked and all(dims.values())}

    @cached_property
    def columns(self) -> dict[str, slice]:
        """Where each quantity lies in `numbers`: value, lower and upper bound by turns."""
        columns, start = {}, 2
        for name, dims in self.quantities.items():
            columns[name] = slice(start, start := start + 3 * math.prod(dims.values()))
        return columns

    @property
    def width(self) -> int:
        return max(column.stop for column in self.columns.values())

    def numbers(self, answer: Answer) -> list[float]:
        """The shape and the level, then every quantity."""
        rest = (x for name in self.quantities for x in _numbers(answer, name))
        return [answer.shape, answer.level, *rest]


def _numbers(answer: Answer, name: str) -> Iterator[float]:
    if name == "return_level":
        yield from _levels(answer.return_levels)
    elif name == "per_year":
        yield from (each / answer.years for each in (answer.estimate, answer.lower, answer.upper))
    elif name == "trend":
        yield from (answer.trend, answer.trend_lower, answer.trend_upper)
    else:
        field = name.removeprefix("climate_")
        for climate in answer.each_climate:
            if field == "return_level":
                yield from _levels(climate.return_levels)
            elif field == "per_year":
                yield from (climate.per_year, climate.lower, climate.upper)
            else:
                yield from (getattr(climate, field + end) for end in ("", "_lower", "_upper"))


def _levels(levels: tuple[ReturnLevel, ...]) -> Iterator[float]:
    for found in levels:
        yield from (found.level, found.lower, found.upper)
