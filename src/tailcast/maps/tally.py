"""Refusals and warnings summed up over the sites."""

import re
from collections.abc import Sequence

import numpy as np

from tailcast.errors import TailcastError
from tailcast.maps.answers import SiteAnswers
from tailcast.maps.flags import STATUS_WORDS, WARNING_MASKS, Status
from tailcast.record.record import by_kind, naming

_HAS_NUMBERS = Status.answered, Status.partly_answered


def count_line(answers: SiteAnswers) -> str:
    """As in 'Answered: 410 of 432 sites. 22 have too short a record.'"""
    counts, total = np.bincount(answers.status, minlength=len(Status)), len(answers.sites)
    answered = sum(counts[flag] for flag in _HAS_NUMBERS)
    reasons = [
        f" {counts[flag]:,} {'has' if counts[flag] == 1 else 'have'} {words}."
        for flag, words in STATUS_WORDS.items()
        if counts[flag]
    ]
    return f"Answered: {answered:,} of {total:,} site{'s' * (total > 1)}." + "".join(reasons)


def warning_lines(answers: SiteAnswers, names: Sequence[str]) -> list[str]:
    """Each kind once, the commonest first, in the words of the first site that has it."""
    total, found = len(answers.sites), []
    for kind, site, text in answers.examples:
        text = re.sub(r" Look at the .*", "", text)  # at panels, which a map has not
        if total == 1:
            found.append((1, text))
        elif kind in WARNING_MASKS:
            count = int(np.count_nonzero(answers.warning & WARNING_MASKS[kind]))
            where = (
                f"{count:,} of {total:,} sites ({kind}), {'such as ' * (count > 1)}{names[site]}"
            )
            found.append((count, f"At {where}: {text}"))
    found.sort(key=lambda each: (-each[0], each[1]))
    faults = [naming(*kind, names) for kind in by_kind(answers.faults).items()]
    return [*answers.about.reading_warnings, *faults, *(text for _, text in found)]


def require_an_answer(
    answers: SiteAnswers, names: Sequence[str], excused: Sequence[Status] = ()
) -> None:
    """Refuse a map of nothing, unless its commonest reason is `excused`."""
    counts = np.bincount(answers.status, minlength=len(Status))
    if any(counts[flag] for flag in _HAS_NUMBERS):
        return
    counts[Status.no_data] = min(counts[Status.no_data], counts.sum() == counts[Status.no_data])
    reason = Status(int(counts.argmax()))
    if reason in excused:
        return
    said = {kind: f"At {names[site]}: {text}" for kind, site, text in answers.examples}
    why = said.get(reason.name) or said.get("no_return_level", "Check `variable` and `sites`.")
    raise TailcastError(f"No site can be answered: they have {STATUS_WORDS[reason]}. {why}")
