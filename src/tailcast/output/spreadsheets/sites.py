"""A map or a design table as rows: one for each site, climate, duration and return period."""

from typing import TYPE_CHECKING, Any

import numpy as np

from tailcast.output import wording
from tailcast.output.site_summary import QUESTION_DIMS
from tailcast.output.spreadsheets.csv_file import Exact, Row

if TYPE_CHECKING:
    import xarray as xr


def site_rows(answers: "xr.Dataset", target: str, label: str) -> list[Row]:
    """Columns have the names of the dataset's variables. Sites that were not chosen have no row."""
    status, places = answers["status"], answers["status"].dims
    dims = [*places, *(d for d in QUESTION_DIMS if d in answers.dims)]
    sizes = {dim: answers.sizes[dim] for dim in dims}
    keys = [
        name for name, each in answers.coords.items() if each.dims and set(each.dims) <= {*dims}
    ]
    keys.sort(key=lambda name: (dims.index(answers[name].dims[0]), name not in dims))

    def spread(variable: Any) -> list[Any]:
        return variable.set_dims(sizes).transpose(*dims).values.ravel().tolist()

    columns: dict[Any, list[Any]] = {}
    for dim in places:
        if not any(dim in answers[name].dims for name in keys):
            columns[dim] = spread(answers[dim].variable + 1)
    for name in keys:
        variable = answers[name].variable
        if variable.dtype.kind == "f":  # by way of text, so that single precision gains no digits
            exact = [Exact(text) for text in variable.values.astype(str).ravel()]
            variable = variable.copy(data=np.array(exact, object).reshape(variable.shape))
        columns[name] = spread(variable)
    columns |= {
        n: spread(each.variable) for n, each in answers.items() if "long_name" in each.attrs
    }

    reasons, flags = status.attrs["flag_meanings"].split(), answers["warning"].attrs
    masks = list(zip(flags["flag_masks"].tolist(), flags["flag_meanings"].split(), strict=True))
    columns["status"] = [reasons[code] for code in columns["status"]]
    columns["warning"] = [
        " ".join(n for bit, n in masks if bit & own) for own in columns["warning"]
    ]
    units = {"units": "return_level", "intensity_units": "intensity"}
    shared = {key: answers[n].attrs.get("units") for key, n in units.items() if n in answers}
    shared |= {key: answers.attrs[key] for key in ("level", "per") if key in answers.attrs}
    shared["data"] = wording.SYNTHETIC if "tailcast_synthetic" in answers.attrs else label
    rows = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    return [{"target": target} | row | shared for row in rows if row["status"] != "not_chosen"]
