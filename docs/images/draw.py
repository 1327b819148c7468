"""Draw the docs' pictures: `python docs/images/draw.py FILE`, with the Germany example's file."""

import sys
from pathlib import Path

import numpy as np

from tailcast.events.definition import Counting, Projection
from tailcast.events.pooling import pool_runs
from tailcast.events.projection import project
from tailcast.inference.analysis import analyse
from tailcast.inference.grid import fit_grid
from tailcast.inference.question import Question
from tailcast.inference.results import TargetResult
from tailcast.output.plots import style
from tailcast.output.plots.composition import Cell, compose
from tailcast.output.plots.target import DRAWINGS, title_of
from tailcast.record.record import Record
from tailcast.runs.memory import record_from_values
from tailcast.runs.reading import read_run


def analysed(name: str, record: Record, question: Question, **event: str) -> TargetResult:
    pool = pool_runs(project(record, Projection(**event)), Counting())
    result = analyse(name, pool, fit_grid(pool, question.threshold), question)
    print(name, *result.answer.warnings, sep="\n  ")
    return result


def draw(stem: str, result: TargetResult, *panels: str) -> None:
    row = [Cell(lambda axes, p=panel: DRAWINGS[p](axes, result)) for panel in panels]
    figure = compose([row], style.PAGE_WIDTH, heading=title_of(result))
    style.save(figure, Path(__file__).with_name(f"{stem}.png"))


germany = read_run([sys.argv[1]], {"units": "mm/day"})
question = Question(50, return_periods=(10, 100))
result = analysed("North-east Germany, 1979-2014", germany, question, aggregate="mean")
draw("fit", result, "fit", "return_levels")
draw("thresholds", result, "thresholds")
draw("choices", result, "zoom", "estimators")
draw("quantiles", result, "qq", "residuals")

rng = np.random.default_rng(4)
rain = rng.gamma(0.75, 8, 100 * 365) * (rng.random(100 * 365) < 0.4)
rain[rng.choice(len(rain), 40, replace=False)] = 40 + rng.exponential(35, 40)
storms = record_from_values(rain)
draw("too_low", analysed("Simulated, threshold 10", storms, Question(220, 10)), "fit", "qq")
draw("two_tails", analysed("Simulated, threshold auto", storms, Question(220)), "thresholds")
