"""Draw the docs' pictures: `python docs/images/draw.py FILE`, with the Germany example's file."""

import sys
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from tailcast.config.question_keys import question_from
from tailcast.events.definition import Counting, Projection
from tailcast.events.projection import project
from tailcast.inference.chain import Chain
from tailcast.inference.question import Question
from tailcast.inference.result import TargetResult
from tailcast.output import wording
from tailcast.output.plots import style
from tailcast.output.plots.composition import Cell, compose
from tailcast.output.plots.target import DRAWINGS, title_of
from tailcast.output.terminal import answer_text
from tailcast.record.record import Record
from tailcast.runs.covariate import covariate_for
from tailcast.runs.memory import record_from_values
from tailcast.runs.reading import read_run


def analysed(name: str, record: Record, question: Question, **event: Any) -> TargetResult:
    runs = project(record, Projection(**event))
    covariate = covariate_for(question.trend, "year" if question.trend else None)
    result = Chain(runs, Counting(), question, covariate).result(name)
    print(answer_text(result))
    return result


def draw(stem: str, result: TargetResult, *panels: str, answered: bool = False) -> None:
    row = [Cell(partial(DRAWINGS[panel], result=result)) for panel in panels]
    heading = title_of(result) + f": {wording.overall(result.answer)}" * answered
    figure = compose([row], style.PAGE_WIDTH, heading=heading)
    style.save(figure, Path(__file__).with_name(f"{stem}.png"))


germany = read_run([sys.argv[1]], {"variable": "pr", "units": "mm/day"})
question = Question(50, return_periods=(10, 50, 100))
result = analysed("North-east Germany, 1979-2014", germany, question, aggregate="mean")
draw("fit", result, "fit", "return_levels", answered=True)
draw("thresholds", result, "thresholds")
draw("quantiles", result, "qq", "residuals")

rng = np.random.default_rng(4)
ordinary = rng.gamma(0.75, 8, 100 * 365) * (rng.random(100 * 365) < 0.4)
rain = ordinary.copy()
rain[rng.choice(len(rain), 40, replace=False)] = 40 + rng.exponential(35, 40)
storms = record_from_values(rain)
draw("too_low", analysed("Simulated, threshold 10", storms, Question(220, 10)), "fit", "qq")
draw("two_tails", analysed("Simulated, threshold auto", storms, Question(220)), "thresholds")

growing = record_from_values(ordinary * np.linspace(1, 1.4, len(ordinary)))
climates = {"year 1": {"year": 1}, "year 100": {"year": 100}}
question = question_from(level=75, trend="scale", climates=climates)
draw("trend", analysed("Simulated, growing by 40 %", growing, question), "trend", "climates")
