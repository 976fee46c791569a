"""Times as integers: nanoseconds since 1970 UTC, read and written in New York time."""

import re
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Final
from zoneinfo import ZoneInfo

from shards.errors import InputError

MILLISECOND: Final = 1_000_000
SECOND: Final = 1_000_000_000
MINUTE: Final = 60_000_000_000
HOUR: Final = 3_600_000_000_000
NEVER: Final = 4_600_000_000_000_000_000  # past LAST_YEAR, yet a machine integer to mypyc
DEFAULT_START: Final = 1_704_207_600_000_000_000  # 10:00 on 2024-01-02

NEW_YORK: Final = ZoneInfo("America/New_York")
FIRST_YEAR: Final = 1990
LAST_YEAR: Final = 2099

_TIME: Final = re.compile(
    r"(?:(\d{4}-\d\d-\d\d)[T ])?(\d\d?):(\d\d)(?::(\d\d)(?:\.(\d{1,9}))?)?(Z|[+-]\d\d(?::?\d\d)?)?",
    re.ASCII,
)


def at(day: date, time_of_day: int) -> int:
    """The instant at which New York's clocks show `time_of_day` nanoseconds on `day`."""
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise InputError(f"the year {day.year} is not from {FIRST_YEAR} to {LAST_YEAR}")
    midnight = datetime(day.year, day.month, day.day, tzinfo=NEW_YORK)
    moment = midnight + timedelta(seconds=time_of_day // SECOND)
    return int(moment.timestamp()) * SECOND + time_of_day % SECOND


def day_of(t: int) -> date:
    return datetime.fromtimestamp(t // SECOND, NEW_YORK).date()


def parse_time(text: str, now: int) -> int:
    """Read `HH:MM[:SS[.fraction]]` on the day of `now`, or ISO 8601 with a date."""
    found = _TIME.fullmatch(text)
    if found is None:
        raise InputError(f"{text[:40]!r} is not HH:MM[:SS[.fraction]] or an ISO 8601 date and time")
    day, hours, minutes, seconds, fraction, zone = found.groups("")
    if int(hours) > 23 or int(minutes) > 59 or int(seconds or 0) > 59:
        raise InputError(f"{text!r} is not a time of day")
    if zone and not day:
        raise InputError(f"{text!r} has a time zone but no date")
    time_of_day = int(hours) * HOUR + int(minutes) * MINUTE + int(seconds or 0) * SECOND
    time_of_day += int(fraction.ljust(9, "0"))
    try:
        local = at(date.fromisoformat(day) if day else day_of(now), time_of_day)
        if zone:
            return (
                int(datetime.fromisoformat(f"{day}T00:00{zone}").timestamp()) * SECOND + time_of_day
            )
    except ValueError as error:
        raise InputError(f"{text!r} is not a time: {error}") from None
    return local


@lru_cache(maxsize=64)  # events come in time order, so most share a second with the last
def _format_second(second: int) -> str:
    return datetime.fromtimestamp(second, NEW_YORK).isoformat()


def format_time(t: int) -> str:
    """ISO 8601 in New York, with as many groups of three decimals as the time needs."""
    text: str = _format_second(t // SECOND)
    nanos = t % SECOND
    if nanos == 0:
        return text
    digits = 3 if nanos % MILLISECOND == 0 else 6 if nanos % 1000 == 0 else 9
    return f"{text[:19]}.{str(nanos + SECOND)[1 : digits + 1]}{text[19:]}"
