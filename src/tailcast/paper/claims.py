"""The claims of Boulin and Haufs (2025), each set against a computed figure.

The paper words most of them loosely, so each row states the criterion by which it is judged.
"""

from typing import Any

import numpy as np

from tailcast.paper.interval_comparison import COVERAGE, IntervalComparison
from tailcast.paper.simulation import SimulationStudy
from tailcast.tail import theory

Row = dict[str, Any]

_WELL_BELOW_TWO = 1.8


def claim_rows(simulation: SimulationStudy, intervals: IntervalComparison) -> list[Row]:
    """Rows with the keys `claim`, `computed`, `criterion` (texts) and `holds` (a bool)."""
    return [
        *_variance_ratio_claims(),
        _variance_dominates(simulation),
        *_mle_wins_claims(simulation),
        _mise_follows_mse(simulation),
        *_interval_claims(intervals),
    ]


def _row(claim: str, computed: str, criterion: str, holds: Any) -> Row:
    return {"claim": claim, "computed": computed, "criterion": criterion, "holds": bool(holds)}


def _variance_ratio_claims() -> list[Row]:
    near_end = np.geomspace(1e-6, 1e-3, 4)
    shapes = np.unique(np.concatenate([near_end, np.arange(1, 1000) / 1000, 1 - near_end]))
    ratio = theory.largest_ratio(shapes)
    worst = int(ratio.argmax())
    too_high = shapes[ratio > _WELL_BELOW_TWO]
    where = (
        f"above {_WELL_BELOW_TWO} for shapes {too_high[0]:.2f} to {too_high[-1]:.2f}"
        if too_high.size
        else f"never above {_WELL_BELOW_TWO}"
    )
    return [
        _row(
            "The MDE's survival variance stays below twice the MLE's",
            f"largest ratio {ratio[worst]:.6f}, at shape {shapes[worst]:g}; "
            f"its limit at shape 1 is {theory.largest_ratio(1.0):.6f}",
            "ratio below 2 for all x and all shapes strictly between 0 and 1",
            ratio[worst] < 2,
        ),
        _row(
            "That ratio is well below 2 for every shape",
            f"{where}; at most {ratio[shapes <= 0.8].max():.2f} for shapes up to 0.8",
            f"ratio at most {_WELL_BELOW_TWO} over the same range (our reading of 'well below')",
            not too_high.size,
        ),
    ]


def _variance_dominates(simulation: SimulationStudy) -> Row:
    errors = simulation.shape_errors
    share = errors.variance / errors.mse
    e, n, s = np.unravel_index(share.argmin(), share.shape)
    return _row(
        "Variance dominates the MSE of the fitted shape",
        f"variance is at least {100 * share.min():.0f} % of the MSE "
        f"(least for {simulation.estimators[e]}, n = {errors.sizes[n]}, "
        f"shape {errors.shapes[s]:g})",
        "variance above squared bias for both estimators in every cell",
        (errors.variance > errors.squared_bias).all(),
    )


def _mle_wins_claims(simulation: SimulationStudy) -> list[Row]:
    errors = simulation.shape_errors
    mde, mle = (simulation.estimators.index(name) for name in ("mde2", "mle"))
    gap = errors.mse[mde] - errors.mse[mle]
    wins = gap > 0
    cut_wins = errors.mse_cut_to_unit[mde] > errors.mse_cut_to_unit[mle]
    clear = np.abs(gap) > 2 * errors.gap_standard_error

    def tally(won: Any) -> str:
        by_size = ", ".join(
            f"{row.sum()} at n = {size}" for size, row in zip(errors.sizes, won, strict=True)
        )
        return f"the MLE wins {won.sum()} of {won.size} cells ({by_size})"

    return [
        _row(
            "The MLE beats the MDE in most cells",
            tally(wins),
            "lower MSE of the shape in more than half of the cells; "
            + "; ".join(
                f"{name}: {space.split(';')[0]}"
                for name, space in zip(
                    simulation.estimators, simulation.parameter_spaces, strict=True
                )
            ),
            wins.mean() > 0.5,
        ),
        _row(
            "The MLE beats the MDE in most cells, with fitted shapes cut to [0, 1]",
            tally(cut_wins),
            "as above, in the range of the paper's theory; its simulation states no range",
            cut_wins.mean() > 0.5,
        ),
        _row(
            "The MLE always beats the MDE (caption of figure 16)",
            f"the MLE loses {(~wins).sum()} of {wins.size} cells, {(~wins & clear).sum()} by more "
            f"than two standard errors; with shapes cut to [0, 1] it loses {(~cut_wins).sum()}",
            "lower MSE of the shape in every cell",
            wins.all(),
        ),
    ]


def _mise_follows_mse(simulation: SimulationStudy) -> Row:
    curves = simulation.curve_errors
    mde, mle = (simulation.estimators.index(name) for name in ("mde2", "mle"))
    mse, mise = (values[mde] / values[mle] for values in (curves.shape_mse, curves.mise))
    return _row(
        "The MISE of the survival curve follows the MSE of the shape",
        "MDE over MLE: "
        + "; ".join(
            f"MSE {mse[n]:.2f} and MISE {mise[n]:.2f} at n = {size}"
            for n, size in enumerate(curves.sizes)
        ),
        f"the same estimator is ahead on both at each size, at shape {curves.shape:g}",
        ((mse > 1) == (mise > 1)).all(),
    )


def _interval_claims(intervals: IntervalComparison) -> list[Row]:
    cells = intervals.cells
    plugin, residual = np.array([(c.plugin_coverage, c.residual_coverage) for c in cells]).T
    nearer = np.abs(plugin - COVERAGE) < np.abs(residual - COVERAGE)
    ratio = np.array([cell.plugin_score / cell.residual_score for cell in cells])

    def span(shares: Any) -> str:
        return f"{100 * shares.min():.0f} to {100 * shares.max():.0f} %"

    return [
        _row(
            "The plug-in interval is better than the residual one: coverage",
            f"plug-in {span(plugin)}, residual {span(residual)}; "
            f"the plug-in is nearer in {nearer.sum()} of {len(cells)} cells",
            f"coverage nearer to {100 * COVERAGE:.0f} % in every cell",
            nearer.all(),
        ),
        _row(
            "The plug-in interval is better than the residual one: interval score",
            f"the plug-in's score is {ratio.min():.2f} to {ratio.max():.2f} times the residual's, "
            f"and lower in {(ratio < 1).sum()} of {len(cells)} cells",
            "lower mean interval score in every cell",
            (ratio < 1).all(),
        ),
    ]
