"""The evidence that several series are one quantity at several places."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from tailcast.formats.tables import names
from tailcast.formats.tables.date_text import MONTH_WORD
from tailcast.record.arrays import Floats
from tailcast.record.codes import USUAL_CODES

WEAK = "spread of the values"
_GAUGE_CODE = r"[A-Za-z]{0,4}[-_ ]?\d{4,}[A-Za-z]?"
_VARIABLE = f"{names.VARIABLE}|{names.PLAIN_VARIABLE}"
_QUANTITY = f"{_VARIABLE}|{names.STATISTIC}|{names.QUALIFIER}"
_SERIES = f"{names.SERIES}|{names.PLAIN_SERIES}"
# A month, a time of day, a member, a model, a quantile, a duration, or a variable with a digit.
_NO_PLACE = rf"{MONTH_WORD}|\d\d?:\d\d|.*(r\d+i\d+p\d|ec.earth|access.[ce]).*|[pq](50|9[059])"
_NO_PLACE += r"|(.*[\W_])?(t\+\d+|\d\d? ?[hd]|\d+ ?(min|hr|cm))|[uv]10|no2|o3|pm10"


def is_quantity(label: str) -> bool:
    """Whether a name says what is measured and nothing else: rain_mm does, Snow Fell does not."""
    words = _words(label)
    return bool(words) and _among(words, _QUANTITY) == words and not re.match(_GAUGE_CODE, label)


def belies_its_name(name: str, cells: Sequence[str], others: Sequence[str]) -> bool:
    """Whether a column named for a date, a place or a flag holds what look like measurements."""
    axes = (names.LATITUDE, names.LONGITUDE)
    is_position = all(any(re.fullmatch(axis, other) for other in others) for axis in axes)
    if not re.fullmatch(names.ABOUT_THE_ROW, name) or name == "mm" or is_position:
        return False
    fractions = {cell for cell in cells if re.fullmatch(r"-?\d*[.,]\d*[1-9]\d*", cell)}
    return len(fractions) > max(2, len(cells) / 8)


def _is_code(label: str) -> bool:
    """P0101 is a gauge, though P alone is rain. Q100 may be a flood, and T2000 a year's heat."""
    return bool(re.fullmatch(r"[A-Za-z][-_ ]?(0\d+|\d{4,})[A-Za-z]?", label))


def not_places(labels: Sequence[str]) -> list[str]:
    """The names that speak against their being sites."""
    shared = set.intersection(*map(_words, labels))
    own = [_words(label) - shared for label in labels]
    if not any(own):  # they differ in a number only: member_1, member_2; or years, or hours
        numbers = sorted(int("0" + re.sub(r"\D", "", label)) for label in labels)
        in_a_row = numbers[-1] - numbers[0] < len(numbers) and not _among(shared, names.PLACE)
        are_hours = (
            len(numbers) == 24 and numbers[0] < 2 and shared <= {"h", "x", "hr", "hora", "std"}
        )
        if _among(shared, _SERIES) or (in_a_row and (are_hours or 1800 < numbers[0] < 2100)):
            return list(labels)
    if all(re.fullmatch(f"{_GAUGE_CODE}|[A-Za-z]", label) for label in labels) and (
        max(map(len, labels)) > 1 or {"a", "b"} <= set.union(*own)
    ):
        return []
    unlike = [
        label
        for label, words in zip(labels, own, strict=True)
        if re.fullmatch(_NO_PLACE, label.casefold())
        or _among(words, f"{names.VARIABLE}|{names.SERIES}")
        or (words and _among(words, f"{_QUANTITY}|{_SERIES}") == words and not _is_code(label))
    ]
    is_rare = len(unlike) < len(labels) / 10  # among many gauges, one may be at Rain in Bavaria
    return [each for each in unlike if not is_rare or _among(_words(each), names.STATISTIC)]


def evidence_of_sites(labels: Sequence[str], values: Callable[[], Sequence[Floats]]) -> str:
    """What shows that these series are sites: WEAK, something better, or nothing."""
    words = list(map(_words, labels))
    shared = set.intersection(*words)
    if not_places(labels):
        return ""
    are_codes = all(re.fullmatch(_GAUGE_CODE, label) for label in labels)
    has_places = _among(shared - set("pqt"), _VARIABLE) and all(each - shared for each in words)
    if are_codes or has_places or _among(shared, names.PLACE):
        return "names"
    found = _likeness(values())
    quantities = _among(set.union(*words) - shared - set("pqt"), _VARIABLE)
    return WEAK if found and len(quantities) >= len(labels) else found


def _likeness(series: Sequence[Floats]) -> str:
    """Each feature must run from least to greatest without a jump, as in a wide network."""
    samples = [each[:: len(each) // 20_000 + 1] for each in series]
    known = [each[np.isfinite(each) & ~np.isin(each, USUAL_CODES)] for each in samples]
    known = [each for each in known if len(each) >= 25 and each.any()]
    if len(known) < 2:
        return "values"  # too few to tell, or to fit
    dry = np.array([(each == 0).mean() for each in known])
    if dry.min() < 0.02 and dry[dry >= 0.02].min(initial=1) > 0.2 and dry.max() > 0.2:
        return ""
    wet = [each[each != 0] for each in known]
    low, middle, high = np.array([np.quantile(each, [0.05, 0.5, 0.95]) for each in wet]).T
    spread, slack = high - low + 1e-9, 4 / np.sqrt(min(map(len, wet)))
    skew = (high + low - 2 * middle) / spread
    if _jump(skew) > 0.4 + slack / 2:
        return ""
    if _jump(np.log(spread)) < np.log(2.5) + slack:
        return WEAK if _jump(middle) > spread.max() / 2 or _never_cross(samples) else "values"
    are_flows = middle.min() > 0 and skew.min() > 0.2 - slack  # which come in all sizes
    return WEAK if are_flows and _jump(np.log(spread / middle)) < np.log(3) + slack else ""


def _never_cross(series: Sequence[Floats]) -> bool:
    """As the highest and lowest temperature of a day do not."""
    if len(series) > 5 or len(set(map(len, series))) > 1 or len(series[0]) < 100:
        return False
    steps = np.diff(sorted(series, key=np.nansum), axis=0)
    return bool((steps > 0).mean() > 0.5 and not (steps < 0).any())


def _jump(features: Floats) -> float:
    return float(np.diff(np.sort(features)).max())


def _words(label: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+", label.casefold()))


def _among(words: set[str], pattern: str) -> set[str]:
    return set(filter(re.compile(pattern).fullmatch, words))
