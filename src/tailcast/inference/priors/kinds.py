"""Which prior a setting means for an event. docs/method.md says where the priors come from."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from tailcast.events.pool import Pool
from tailcast.events.series import RARITY, Series
from tailcast.inference.tuning import JOINT_SHIFT, OF_RARITY, PRIORS, WEAK, Prior
from tailcast.record.quantities import kind_of

KINDS = tuple(PRIORS["upper"])


def known_kind(data: Pool | Series, setting: Any) -> str:
    """The kind that the setting names, or else the data's description."""
    return setting if setting in KINDS else kind_of(data.standard_name, data.units)


def kind_prior(data: Pool | Series, setting: Any) -> Prior | None:
    """The prior that a checked setting means for one gauge's storms."""
    if setting == "none":
        return None
    if isinstance(setting, Mapping):
        return replace(WEAK, name="custom", **setting)
    if data.standard_name == RARITY and setting != "weak":
        return OF_RARITY
    # The kinds were measured on days, and on the largest day of each year.
    is_measured = data.step_days <= 1.5 or (data.step_days > 300 and data.accumulate == 1)
    kind = known_kind(data, setting) if is_measured and setting != "weak" else "weak"
    return PRIORS[data.tail].get(kind, WEAK)


def find_prior(pool: Pool, setting: Any) -> Prior | None:
    """The same for this event."""
    prior = kind_prior(pool, setting)
    if not prior or prior.name not in KINDS:
        return prior
    if prior is PRIORS["lower"]["flow"]:
        # It was measured on droughts, and says less of their single days.
        is_apart = np.any(pool.separation) or np.isfinite(pool.extremal_index).any()
        of_droughts = is_apart or pool.annual or pool.duration > 1
        return prior if of_droughts else replace(prior, sd=2 * prior.sd)
    days = pool.accumulate * pool.step_days
    doublings = max(math.log2(days), 0) if pool.accumulate > 1 else 0
    features = pool.joint, pool.duration > 1, doublings / 4
    # Nothing was measured for less than a day.
    sd = math.hypot(prior.sd, *(JOINT_SHIFT / 2 * each for each in (*features, days < 0.9)))
    return replace(prior, mean=prior.mean - JOINT_SHIFT * max(features), sd=sd)
