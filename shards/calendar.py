"""The exchange's calendar: which days it trades, and which of them close early."""

from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from holidays.financial.ny_stock_exchange import NewYorkStockExchange

from shards.rulebook import Rulebook
from shards.times import NEVER, at, day_of

LAST_DAY = date(2099, 12, 24)


class Hours(NamedTuple):
    """When each part of one trading day begins."""

    order_entry: int
    early: int
    core: int
    late: int
    closed: int
    open_imbalance: int


@lru_cache(maxsize=64)
def _dates(year: int, category: str) -> frozenset[date]:
    days = NewYorkStockExchange(years=year, categories=(category,))  # type: ignore[no-untyped-call]
    return frozenset(days)


def is_trading_day(day: date) -> bool:
    return day.weekday() < 5 and day not in _dates(day.year, "public")


def closes_early(day: date) -> bool:
    return day in _dates(day.year, "half_day")


def next_trading_day(day: date) -> date:
    day += timedelta(days=1)
    while not is_trading_day(day):
        day += timedelta(days=1)
    return day


@lru_cache(maxsize=256)
def hours_on(day: date, rules: Rulebook) -> Hours:
    if day > LAST_DAY:
        return Hours(NEVER, NEVER, NEVER, NEVER, NEVER, NEVER)
    short = closes_early(day)
    return Hours(
        at(day, rules.order_entry),
        at(day, rules.early),
        at(day, rules.core),
        at(day, rules.early_close_late if short else rules.late),
        at(day, rules.early_close_closed if short else rules.closed),
        at(day, rules.open_imbalance_from),
    )


@lru_cache(maxsize=256)  # thousands of books ask in the same instant
def hours_from(t: int, rules: Rulebook) -> Hours:
    """The trading day that is under way at `t`, or else the next one."""
    today = day_of(t)
    if is_trading_day(today) and t < hours_on(today, rules).closed:
        return hours_on(today, rules)
    return hours_on(next_trading_day(today), rules)


@lru_cache(maxsize=256)
def midnight_after(t: int) -> int:
    today = day_of(t)
    return NEVER if today > LAST_DAY else at(today + timedelta(days=1), 0)
