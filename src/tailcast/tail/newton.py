"""Damped Newton descent on all samples at once."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tailcast.record.arrays import Flags, Floats
from tailcast.tail.samples import Samples

# Convergence is quadratic and the last step is taken, so the error is about its square.
FINE, ROUGH = 3e-5, 3e-2
_MAX_EVALUATIONS = 120
_ROUNDING = 1e-12

# Given parameters (parameter, sample), returns the objective and the proposed step.
Proposal = Callable[[Samples, Floats], tuple[Floats, Floats]]


@dataclass(frozen=True)
class Solution:
    """One estimator's optimum for each sample; `objective` ranks rival starts."""

    shape: Floats
    scale: Floats
    rho: Floats
    objective: Floats
    converged: Flags
    on_bound: Flags


def descend(
    samples: Samples, start: Floats, propose: Proposal, last_step: float
) -> tuple[Floats, Floats, Flags]:
    """Return each sample's minimiser, the objective there, and whether it was reached."""
    best = start.copy()
    step = np.zeros_like(start)
    objective = np.full(len(samples), np.inf)
    converged = np.zeros(len(samples), dtype=bool)
    active = np.arange(len(samples))
    for _ in range(_MAX_EVALUATIONS):
        trial = best[:, active] + step[:, active]
        with np.errstate(all="ignore"):
            value, proposed = propose(samples, trial)
        length = np.abs(proposed).max(axis=0)
        better = (value - _ROUNDING * np.abs(value) <= objective[active]) & np.isfinite(length)
        arrived = better & (length < last_step)
        best[:, active] = np.where(better, trial + np.where(arrived, proposed, 0), best[:, active])
        objective[active] = np.where(better, value, objective[active])
        step[:, active] = np.where(better, proposed, step[:, active] / 4)
        converged[active] = arrived
        if arrived.all():
            break
        if arrived.any():
            remaining = np.flatnonzero(~arrived)
            samples, active = samples.take(remaining), active[remaining]
    return best, objective, converged
