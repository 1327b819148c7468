"""What the jobs of a map or a design table all read."""

from typing import Any

from tailcast.maps.fitting import Fitter
from tailcast.maps.request import Request
from tailcast.maps.series import Records, first_of
from tailcast.record.covariate import Covariate
from tailcast.record.record import load_record
from tailcast.storage import store


def load_inputs(files: Any, step: dict[str, Any]) -> tuple[Records, Request, Fitter]:
    records = dict(zip(step["runs"], map(load_record, files.records), strict=True))
    request = Request.from_dict(step["request"]).in_steps(first_of(records).time.step_days)
    covariate = store.load(Covariate, files.covariate) if files.covariate else None
    return records, request, Fitter(records, request, covariate)
