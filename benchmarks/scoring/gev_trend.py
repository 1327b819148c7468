"""The usual fit of attribution studies, for comparison: a GEV law for annual maxima that shifts
or scales with a covariate (Philip et al. 2020), by maximum likelihood."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from tailcast.record.arrays import Floats

# Such studies bound the shape, which steadies the fit of a short record.
_LARGEST_SHAPE = 0.4
_EDGE = 1e-3


@dataclass(frozen=True)
class GevTrend:
    """The location and the scale are those at a covariate of 0."""

    location: float
    scale: float
    shape: float
    slope: float


def fit_gev_trend(maxima: Floats, covariate: Floats, model: str) -> GevTrend:
    centre, width, unit = covariate.mean(), covariate.std(), maxima.std()
    x, c, scales = maxima / unit, (covariate - centre) / width, model == "scale"

    def cost(parameters: Floats) -> tuple[float, Floats]:
        location, log_scale, shape, slope = parameters
        shape, scale = shape or 1e-8, np.exp(log_scale)
        moved = x * np.exp(-slope * c) if scales else x - slope * c
        z = (moved - location) / scale
        # Past the end point the cost goes on along its tangent, so that a search can come back.
        base = np.maximum(1 + shape * z, _EDGE)
        hazard, beyond = np.log(base) / shape, base - 1 - shape * z
        weight = 1 + shape - np.exp(-hazard)
        by_z = weight / base
        by_shape = hazard + by_z * z / shape - weight * hazard / shape
        each = (1 + shape) * hazard + np.exp(-hazard) - by_z * beyond / shape
        by_slope = -(by_z * (moved if scales else 1)) @ c / scale
        gradient = [-by_z.sum() / scale, len(x) - by_z @ z, by_shape.sum(), by_slope]
        return len(x) * log_scale + each.sum(), np.array(gradient)

    start = [x.mean() - 0.45, np.log(0.78), 0.01, 0.0]
    bounds = [(None, None), (-5, 2), (-_LARGEST_SHAPE, _LARGEST_SHAPE), (-2, 2)]
    location, log_scale, shape, slope = minimize(cost, start, jac=True, bounds=bounds).x
    location, scale, slope = location * unit, np.exp(log_scale) * unit, slope / width
    if scales:
        factor = np.exp(-slope * centre)
        return GevTrend(location * factor, scale * factor, shape, slope)
    return GevTrend(location - slope * unit * centre, scale, shape, slope * unit)
