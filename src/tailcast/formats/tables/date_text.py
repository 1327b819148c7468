"""The usual spellings of dates and times of day."""

import re
from collections.abc import Sequence

import numpy as np

from tailcast.record.arrays import Flags, Ints

# English, German, French, Dutch, Spanish, Italian and Portuguese, by their first letters.
MONTH_NAMES = ["jan|jän|ene|gen", "feb|f[eé]v", "mar|mär|mrz|mrt|maa", "apr|avr|abr"]
MONTH_NAMES += ["may|mai|mei|mag", "jun|juin|giu", "jul|juil|lug", "aug|ao[uû]|ago", "sep|set"]
MONTH_NAMES += ["oct|okt|ott|out", "nov", "d[eé]c|dez|dic"]
_MONTH = rf"(?:{'|'.join(MONTH_NAMES)})[^\W\d]*"
MONTH_WORD = (  # and no more: Marburg is not March
    rf"(?:{'|'.join(MONTH_NAMES)})(?:r?uar[yi]?|vier|r(?:ier|ero)?|ro|ch|zo?|rt|ile?|[eiyo]|io|let"
    r"|ust(?:us)?|sto|[ts]|[ti]*[eo]?m?b(?:er|re)|ubre)?\.?"
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+)?"
DATE_LIKE = re.compile(
    rf"(?i)\d{{1,4}}([-/.]) ?\d\d?\1 ?\d{{1,4}}(?!\d)|\d{{4}}[-/]\d\d?$|\d\d?/\d{{4}}$|\d{{4}}年"
    rf"|(?:1[6-9]|2[0-3])\d\d[01]\d[0-3]\d(?:$|\d\d|[ T]\d)"
    r"|\d{4} \d\d? \d\d?$|\d\d? \d\d? \d{4}$"
    rf"|{_WEEKDAY}(?:\d{{1,4}}(?:st|nd|rd|th)?[-/. ]*{_MONTH}[-/., ]*\d|{_MONTH}[-/. ]+\d.*\d$)"
)
CLOCK = re.compile(
    r"(?i)(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*(?:([ap])\.?m\.?)?"
    r"\s*(?:z|utc|gmt)?\s*(?:([-+])(\d\d?):?(\d\d)?)?$"
)
_COMPACT = re.compile(r"(\d{4})(\d\d)(?:(\d\d)(?:[ T]?(\d\d)(?::?(\d\d)(\d\d)?)?Z?)?)?(?:\.0+)?")
_NOT_A_DATE = (-1, -1, -1, 0, 0, 0, 0)
_POSITIONS = {"ymd": (0, 1, 2), "dmy": (2, 1, 0), "mdy": (2, 0, 1)}


class Dates:
    """Dates taken apart, before it is known which of their three numbers is which."""

    def __init__(self, texts: Sequence[str]) -> None:
        fields = np.array([_fields(text) for text in texts], np.int64).reshape(-1, 7).T
        self._numbers, self._year_at, self._month_at = fields[:3], fields[3], fields[4]
        self.clock: Ints = fields[5]  # seconds since midnight
        self.zone: Ints = fields[6]  # seconds ahead of UTC
        self._parsed = fields[0] >= 0
        self.short_years: Flags = self._parsed & (self._year_at < 0)

    def read(self, order: str, first_year: int) -> tuple[Ints, Ints, Ints]:
        """Year, month and day; month 0 for a date that cannot be in this order."""
        year_at, month_at, _ = _POSITIONS[order]
        # A date that starts with a four-digit year or names its month says so itself.
        years = np.where(self._year_at >= 0, self._year_at, year_at)
        months = np.where(self._year_at == 0, 1, month_at)
        months = np.where(self._month_at >= 0, self._month_at, months)
        is_in_order = (years == year_at) | (years == 0) | (self._month_at >= 0)
        possible = self._parsed & (years != months) & is_in_order
        positions = np.array([years, months, (3 - years - months) % 3])
        year, month, day = np.take_along_axis(self._numbers, positions, axis=0)
        if self.short_years.any():
            full = with_century(year, year[self.short_years], first_year)
            year = np.where(self.short_years, full, year)
        return year, month * possible, day


def with_century(year: Ints, short: Ints, first_year: int) -> Ints:
    """A record begins in `first_year`, or else after the widest hole in 00 to 99."""
    if first_year % 100 in short and first_year:
        return first_year + (year - first_year) % 100
    seen = np.unique(short)
    begins = seen[np.diff(seen, prepend=seen[-1] - 100).argmax()]
    if begins == seen[0]:
        return year + (2000 if seen[-1] < 40 else 1900)
    return year + np.where(year >= begins, 1900, 2000)


def clock_of(text: str) -> tuple[int, int] | None:
    """Seconds since midnight and seconds ahead of UTC."""
    if (match := CLOCK.match(text)) is None:
        return None
    hour, minute, second = int(match[1]), int(match[2]), int(match[3] or 0)
    if match[4]:
        hour = hour % 12 + 12 * (match[4].lower() == "p")
    zone = int(match[6] or 0) * 3600 + int(match[7] or 0) * 60
    if hour > 24 or minute > 59 or second > 60:
        return None
    return hour * 3600 + minute * 60 + second, -zone if match[5] == "-" else zone


def stated_zone(headings: Sequence[str], times: Sequence[str]) -> int | None:
    """The seconds ahead of UTC of times with no offset of their own, as in 'time (UTC+1)'."""
    if any(re.search(r"(?i):\d\d.*(z|utc|gmt|[-+]00(:?00)?)$", text) for text in times):
        return 0
    match = re.search(r"(?i)(?<![a-z])(?:utc|gmt) ?(?:([-+])(\d\d?):?(\d\d)?)?", " ".join(headings))
    if match is None:
        return None
    return int(f"{match[1] or ''}1") * (int(match[2] or 0) * 3600 + int(match[3] or 0) * 60)


def month_number(text: str) -> int:
    """1 to 12 for a month's name, else 0."""
    return next((n for n, name in enumerate(MONTH_NAMES, 1) if re.match(name, text, re.I)), 0)


def _fields(text: str) -> tuple[int, ...]:
    """Three numbers, the position of the year and of the month (or -1), the clock, the zone."""
    if match := _COMPACT.fullmatch(text):
        year, month, day, hour, minute, second = (int(field or 0) for field in match.groups())
        clock = hour * 3600 + minute * 60 + second
        is_time = hour <= 24 and minute < 60
        return (year, month, day if match[3] else 1, 0, 1, clock, 0) if is_time else _NOT_A_DATE
    timing: tuple[int, int] | None = (0, 0)
    if ":" in text and (match := CLOCK.search(text)):
        text, timing = text[: match.start()].rstrip("Tt_:, "), clock_of(match[0])
    month_at = -1
    text = re.sub(rf"(?i)^{_WEEKDAY}|(?<=\d)(st|nd|rd|th|z$)|\b(of|de)\b|[年月日]", " ", text)
    words = re.findall(r"[0-9]+|[^\W\d]+", text)
    for position, word in enumerate(words):
        if not word.isdecimal():
            words[position], month_at = str(month_number(word)), position
    if len(words) == 2 and 4 in map(len, words):  # a month
        words, month_at = [*sorted(words, key=len, reverse=True), "1"], 1
    if timing is None or len(words) != 3 or max(map(len, words)) > 4:
        return _NOT_A_DATE
    year_at = 0 if len(words[0]) > 2 else 2 if len(words[2]) > 2 else -1
    return (*map(int, words), year_at, month_at, *timing)
