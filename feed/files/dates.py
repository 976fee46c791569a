"""Dates and times as tables have them. All are New York's unless they name a zone."""

import re
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path
from typing import Final

from shards.errors import InputError
from shards.times import FIRST_YEAR, HOUR, LAST_YEAR, MINUTE, SECOND, at, parse_time

_MONTHS: Final = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_SPREADSHEET_EPOCH: Final = date(1899, 12, 30)
_REMEMBERED_DAYS: Final = 4096
_REMEMBERED_SECONDS: Final = 90_000
_LONGEST: Final = 80

_COMPACT_DATE: Final = re.compile(r"(\d{4})(\d\d)(\d\d)(?:[.,]0+)?", re.ASCII)
_GROUPED_DATE: Final = re.compile(r"\d\d([,. '])\d{3}\1\d{3}", re.ASCII)  # as if it were a number
_YEAR_FIRST: Final = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", re.ASCII)
_YEAR_LAST: Final = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)", re.ASCII)
_DAY_THEN_NAME: Final = re.compile(r"(\d\d?)[-/. ]*([a-z]{3,9})[-/., ]*(\d{4}|\d\d)", re.ASCII)
_NAME_THEN_DAY: Final = re.compile(r"([a-z]{3,9})[-. ]+(\d\d?)[-, ]+(\d{4})", re.ASCII)
_DATE_IN_NAME: Final = re.compile(r"(?<!\d)((?:19|20)\d\d)[-_]?(\d\d)[-_]?(\d\d)(?!\d)", re.ASCII)

_CLOCK: Final = r"(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,9})0*)?)?\s*(?:([ap])\.?m\.?)?"
_TIME: Final = re.compile(_CLOCK, re.ASCII)
_DATE_AND_TIME: Final = re.compile(
    rf"(.{{6,20}}?)(?:,? +|t|:)(?P<time>{_CLOCK}) *(?P<zone>z|utc|[+-]\d\d(?::?\d\d)?)?", re.ASCII
)
# Daily TAQ: HHMMSS, then 3, 6 or 9 decimals. A spreadsheet drops the hour's leading zero, but a
# short number with none could as well be a date, or seconds after midnight.
_COMPACT_TIME: Final = re.compile(r"(\d\d|[3-9](?=\d{10}))(\d\d)(\d\d)((?:\d{3}){0,3})()", re.ASCII)


def day_in_name(path: Path | None) -> date | None:
    """Daily TAQ and LOBSTER keep the date nowhere else."""
    for year, month, day in _DATE_IN_NAME.findall(path.name if path else ""):
        with suppress(InputError):
            return _date(year, month, day)
    return None


def time_of_day(text: str) -> int | None:
    """Nanoseconds on the clock, or None if this is not a time alone."""
    found = _TIME.fullmatch(_tidy(text)) or _COMPACT_TIME.fullmatch(text)
    if found is None:
        return None
    hours, minutes, seconds, fraction, half = found.groups("")
    hour = int(hours) % 12 + (12 if half == "p" else 0) if half else int(hours)
    if int(hours) > (12 if half else 23) or int(minutes) > 59 or int(seconds or 0) > 59:
        raise InputError(f"{text[:40]!r} is not a time of day")
    whole = hour * HOUR + int(minutes) * MINUTE + int(seconds or 0) * SECOND
    return whole + _nanoseconds(fraction)


class Dates:
    """Reads one table's dates, and learns from them whether the month or the day comes first.

    Until it knows, `01/02/2018` is refused, unless one reading of it is the `expected` day.
    """

    def __init__(self, expected: date | None = None) -> None:
        self.month_first: bool | None = None
        self._expected = expected
        self._days: dict[str, date] = {}
        self._seconds: dict[str, int] = {}
        self._seconds_day = date.min

    def day(self, text: str) -> date:
        day = self._days.get(text)
        if day is None:
            if len(self._days) >= _REMEMBERED_DAYS:
                self._days.clear()
            timed = _DATE_AND_TIME.fullmatch(_tidy(text))
            day = self._days[text] = self._read_day(timed[1] if timed else _tidy(text))
        return day

    def instant(self, text: str, day: date) -> int:
        """A time on `day`, or on the date that it has in front."""
        if day != self._seconds_day or len(self._seconds) >= _REMEMBERED_SECONDS:
            self._seconds_day = day
            self._seconds.clear()
        # Millions of rows share at most 86,400 seconds, so only the fraction is read each time.
        whole, fraction = _split_fraction(text)
        second = self._seconds.get(whole)
        if second is None:
            t = self._read_instant(text, day)
            self._seconds[whole] = t - _nanoseconds(fraction)
            return t
        return second + _nanoseconds(fraction)

    def _read_instant(self, text: str, day: date) -> int:
        if (clock := time_of_day(text)) is not None:
            return at(day, clock)
        found = _DATE_AND_TIME.fullmatch(_tidy(text))
        if found is None:
            lost = ": a spreadsheet has rounded it" if "e+" in text.lower() else ""
            raise InputError(f"{text[:40]!r} is not a time such as 09:30:00.123{lost}")
        day, clock = self.day(found[1]), time_of_day(found["time"]) or 0
        if not found["zone"]:
            return at(day, clock)
        zone = "Z" if found["zone"].isalpha() else found["zone"]
        return parse_time(f"{day}T00:00{zone}", 0) + clock

    def _read_day(self, text: str) -> date:
        if found := _GROUPED_DATE.fullmatch(text):
            text = text.replace(found[1], "")
        if found := _COMPACT_DATE.fullmatch(text) or _YEAR_FIRST.fullmatch(text):
            return _date(found[1], found[2], found[3])
        if found := _YEAR_LAST.fullmatch(text):
            first, mark, second, year = found.groups()
            if mark == "." or not self._is_month_first(text, int(first), int(second), year):
                first, second = second, first
            return _date(year, first, second)
        if found := _DAY_THEN_NAME.fullmatch(text):
            return _date(found[3], _month(found[2]), found[1])
        if found := _NAME_THEN_DAY.fullmatch(text):
            return _date(found[3], _month(found[1]), found[2])
        if len(text) == 5 and text.isdigit() and text.isascii():
            day = _SPREADSHEET_EPOCH + timedelta(int(text))
            return _date(str(day.year), day.month, day.day)
        raise InputError(f"{text[:40]!r} is not a date such as 2024-01-31")

    def _is_month_first(self, text: str, first: int, second: int, year: str) -> bool:
        if first == second:
            return True
        if self.month_first is None:
            if max(first, second) > 12:
                self.month_first = second > 12
            elif self._expected in (_date(year, first, second), _date(year, second, first)):
                self.month_first = self._expected == _date(year, first, second)
            else:
                raise InputError(
                    f"{text!r} could have the month or the day first: write "
                    f"{_date(year, first, second)} or {_date(year, second, first)}"
                )
        return self.month_first


def _split_fraction(text: str) -> tuple[str, str]:
    """A time less its fraction of a second, and that fraction if it is plainly written."""
    if len(text) == 15 and text.isdigit() and text.isascii():
        return text[:6], text[6:]
    whole, _, rest = text.rpartition(".")
    zone = rest.lstrip("0123456789")
    digits = len(rest) - len(zone)
    if len(whole) > 6 and whole[-3] == whole[-6] == ":" and 0 < digits <= 9:
        return f"{whole}.0{zone}", rest[:digits]
    return text, ""


def _nanoseconds(fraction: str) -> int:
    return int(fraction + "000000000"[len(fraction) :])


def _tidy(text: str) -> str:
    return " ".join(text.lower().split()) if len(text) <= _LONGEST else text[:40] + "..."


def _month(name: str) -> int:
    for number, month in enumerate(_MONTHS, 1):
        if month.startswith(name):
            return number
    raise InputError(f"{name!r} is not a month")


def _date(year: str, month: str | int, day: str | int) -> date:
    full_year = int(year)
    if len(year) == 2:
        full_year = FIRST_YEAR + (full_year - FIRST_YEAR) % 100
    if not FIRST_YEAR <= full_year <= LAST_YEAR:
        raise InputError(f"the year {full_year} is not from {FIRST_YEAR} to {LAST_YEAR}")
    try:
        return date(full_year, int(month), int(day))
    except ValueError:
        raise InputError(f"{full_year} has no day {int(day)} in month {int(month)}") from None
