"""The challenge's six events, and how often they truly occur in the stand-in."""

from collections.abc import Mapping
from typing import Any, NamedTuple

TRUTH_RUNS = 5000
# These keys say how an event's rate is estimated, and leave the event as it is.
_METHOD_KEYS = {"threshold", "prior", "estimator", "interval", "return_periods", "confidence"}


class Target(NamedTuple):
    event: Mapping[str, Any]  # as a config gives it
    counted: int  # in runs 1 to TRUTH_RUNS of seed 2025, by the rule `truth`

    @property
    def true_value(self) -> float:
        return self.counted / TRUTH_RUNS


TARGETS = {
    "P1": Target({"aggregate": "sum", "level": 85}, 1925),
    "P2": Target({"at_least": 3, "sites": {"row": 1}, "level": 4.3}, 1522),
    "P3": Target({"at_least": 3, "sites": {"row": 1}, "duration": 2, "level": 2.5}, 1777),
    "C1": Target({"at_least": "all", "level": 1.7}, 2628),
    "C2": Target({"at_least": 6, "level": 5.7}, 1012),
    "C3": Target({"at_least": 3, "duration": 2, "level": 5.0}, 970),
}


def known_truths(config: Mapping[str, Any]) -> dict[str, float]:
    """Events a run, for each target whose data and event are those that were counted."""
    data = config.get("data", {})
    if data.keys() != {"runs"} or not isinstance(data["runs"], Mapping):
        return {}
    if not all(
        isinstance(run, Mapping) and run.keys() == {"standin"} for run in data["runs"].values()
    ):
        return {}
    events = {
        name: {key: value for key, value in keys.items() if key not in _METHOD_KEYS}
        for name, keys in config.get("targets", {}).items()
    }
    return {
        name: target.true_value
        for name, target in TARGETS.items()
        if events.get(name) == target.event
    }
