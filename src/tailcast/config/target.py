"""A target's keys, from a config or from Python, checked and sorted by the steps that use them."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from tailcast.config.question_keys import question_from
from tailcast.config.site_levels import with_table_read
from tailcast.errors import TailcastError
from tailcast.events import checks
from tailcast.events.definition import Counting, Projection, checked_durations
from tailcast.events.spans import Length
from tailcast.inference.question import Question

_JOINT_KEYS = "at_least", "aggregate", "within", "site_levels", "site_return_period"


@dataclass(frozen=True)
class Target:
    projection: Projection
    counting: Counting
    question: Question
    each_site: bool = False
    durations: tuple[Length, ...] = ()  # of a design table

    @property
    def trend(self) -> str | None:
        return self.question.trend

    @property
    def site_names(self) -> list[str]:
        """The sites that have their own levels, and so may be variables of their own."""
        projection = self.projection
        if not projection.has_own_levels:
            return []
        if projection.sites is None or isinstance(projection.sites, Mapping):
            return [site for site, _, _ in projection.site_levels]
        return list(map(str, checks.listed(projection.sites)))


def target_from(given: Mapping[str, Any]) -> Target:
    """A key that is None counts as left out."""
    keys = {key: value for key, value in given.items() if value is not None}
    each_site, durations = keys.get("each_site", False), tuple[Length, ...]()
    if each_site and (joint := [key for key in _JOINT_KEYS if key in keys]):
        raise TailcastError(
            f"`each_site` answers for one site at a time. Remove it, or remove `{joint[0]}`."
        )
    keys["site_levels"] = with_table_read(keys.get("site_levels"))
    for key in ("accumulate", "average"):
        if listed := checked_durations(key, keys.get(key)):
            keys[key], durations = listed[0], listed
            if not checks.listed(keys.get("return_periods")):
                raise TailcastError(f"A list under `{key}` needs `return_periods`. Add some.")
            if key == "accumulate" and "average" in keys:
                raise TailcastError("`accumulate` and `average` are both given. Keep one of them.")

    def keys_of(kind: type) -> dict[str, Any]:
        return {field.name: keys[field.name] for field in fields(kind) if field.name in keys}

    projection, question = Projection(**keys_of(Projection)), question_from(**keys_of(Question))
    if projection.has_own_levels:
        if durations:
            raise TailcastError("A site's own level is for one duration. Give one, not a list.")
        question = question.for_own_levels()
    if question.level is None and not question.return_periods:
        raise TailcastError(
            "The question lacks `level`. Give `level`, or `return_periods`, as in [10, 100]."
        )
    return Target(projection, Counting(**keys_of(Counting)), question, each_site, durations)
