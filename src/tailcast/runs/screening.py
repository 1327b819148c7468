"""Signs that numbers which read cleanly are not what they seem."""

import numpy as np

from tailcast.record.arrays import Floats
from tailcast.record.remarks import Remarks
from tailcast.record.stamps import coarse_stretch
from tailcast.record.timeaxis import TimeAxis


def doubt_running_totals(rain: Floats, where: str, remarks: Remarks) -> None:
    """Rain (time, site) falls as often as it rises, unless it is accumulated, as in ERA5-Land."""
    with np.errstate(invalid="ignore"):
        changes = np.diff(rain, axis=0)
    rises, falls = int((changes > 0).sum()), int((changes < 0).sum())
    if rises >= 100 and rises > 3 * falls:
        remarks.warn(
            f"{where}: the values rise {rises / max(falls, 1):.0f} times as often as they fall, "
            "like running totals. If they are, take differences first: each value must be the "
            "amount of its own step."
        )


def doubt_sparse_sites(
    values: Floats, time: TimeAxis, names: tuple[str, ...], rain: bool, remarks: Remarks
) -> None:
    """Look in (time, site) values for sites with a longer step, or with no dry steps listed."""
    for name, series in zip(names, values.T, strict=True):
        present = np.flatnonzero(~np.isnan(series))
        if present.size < 30:
            continue
        begins = coarse_stretch(present)
        if begins is not None:
            remarks.warn(
                f"From {time.label(begins)}, site {name} has values at even intervals longer than "
                f"{time.step_label}. Each was read as one step's value; leave the site out if "
                "they are totals over the intervals."
            )
        breaks = np.count_nonzero(np.diff(present) > 1)
        if rain and breaks > 0.15 * present.size and series[present].min() > 0:
            remarks.warn(
                f"Site {name} has many short gaps and not one dry step. Gaps are not counted as "
                "time observed, so if they stand for dry steps, rates come out too high: fill "
                "them with 0."
            )


def doubt_unlike_columns(values: Floats, names: list[str], where: str, remarks: Remarks) -> None:
    """Rain beside temperature or flow, in (rows, columns) that were taken to be sites."""
    counts = (~np.isnan(values)).sum(axis=0)
    zeros = np.where(counts >= 50, (values == 0).sum(axis=0) / np.maximum(counts, 1), np.nan)
    if (zeros > 0.2).any() and (zeros < 0.02).any():
        often, seldom = names[np.nanargmax(zeros)], names[np.nanargmin(zeros)]
        remarks.warn(
            f"{where}: '{often}' is often 0 and '{seldom}' hardly ever, yet both were taken as "
            "sites of one variable. If they are not, set `variable`; if they are, list them in "
            "`value_columns`."
        )
