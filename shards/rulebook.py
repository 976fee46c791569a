"""Rulebooks: all that differs between exchanges and years, as data.

A rulebook is named by its *spec*: a built-in name, or the JSON of a user's settings. The spec
travels in the `symbol` command, so that a journal replays without the user's file.
"""

import json
import math
import tomllib
from collections.abc import Callable
from datetime import time
from functools import lru_cache
from importlib import resources
from typing import Any, Final

from mypy_extensions import i64

from shards.commands import TYPES
from shards.errors import InputError
from shards.prices import parse_price
from shards.times import HOUR, MILLISECOND, MINUTE, SECOND

BUILT_IN: Final = ("american", "american-no-instability", "arca", "arca-suspended", "american-2017")
FEATURES: Final = (*TYPES, "day_iso", "non_displayed_alo", "cancel_if_repriced", "no_midpoint")

Settings = dict[str, Any]


class Rulebook:
    """Times of day and spans are nanoseconds, and percentages are hundredths of a percent."""

    def __init__(self, name: str, settings: Settings) -> None:
        def read(key: str, reader: Callable[[Any], Any]) -> Any:
            table, _, field = key.partition(".")
            try:
                return reader(settings[table][field])
            except InputError as error:
                raise InputError(f"{key} is {settings[table][field]!r}: {error}") from None

        self.name = name
        self.order_entry: i64 = read("hours.order_entry", _time_of_day)
        self.early: i64 = read("hours.early", _time_of_day)
        self.core: i64 = read("hours.core", _time_of_day)
        self.late: i64 = read("hours.late", _time_of_day)
        self.closed: i64 = read("hours.closed", _time_of_day)
        self.early_close_late: i64 = read("hours.early_close_late", _time_of_day)
        self.early_close_closed: i64 = read("hours.early_close_closed", _time_of_day)

        self.not_offered: frozenset[str] = read("orders.not_offered", _features)
        self.offers_limit_orders = "limit" not in self.not_offered
        self.discretionary_peg_core_only: bool = read("orders.discretionary_peg_core_only", _switch)
        self.mpl_only_at_midpoint: bool = read("orders.mpl_only_at_midpoint", _switch)
        self.alo_needs_round_lot: bool = read("orders.alo_needs_round_lot", _switch)
        self.mpl_removes_only_mpls: bool = read("orders.mpl_removes_only_mpls", _switch)

        self.protection_minimum: i64 = read("price_protection.minimum", _dollars)
        self.protection_to_25: i64 = read("price_protection.percent_to_25", _percent)
        self.protection_to_50: i64 = read("price_protection.percent_to_50", _percent)
        self.protection_above_50: i64 = read("price_protection.percent_above_50", _percent)

        self.crumbling: bool = read("crumbling_quote.enabled", _switch)
        self.coefficients: tuple[float, float, float, float, float] = read(
            "crumbling_quote.coefficients", _coefficients
        )
        self.threshold: float = read("crumbling_quote.threshold", _probability)
        self.look_back: i64 = read("crumbling_quote.look_back_ms", _count) * MILLISECOND
        self.hold: i64 = read("crumbling_quote.hold_ms", _count) * MILLISECOND

        self.collar_percent: i64 = read("auctions.collar_percent", _percent)
        self.collar_minimum: i64 = read("auctions.collar_minimum", _dollars)
        self.collars_round_down: bool = read("auctions.collars_round_down", _switch)
        self.price_inside_collars: bool = read("auctions.price_inside_collars", _switch)
        self.open_imbalance_from: i64 = read("auctions.open_imbalance_from", _time_of_day)
        self.close_imbalance: i64 = read("auctions.close_imbalance_minutes", _count) * MINUTE
        self.open_freeze: i64 = read("auctions.open_freeze_seconds", _count) * SECOND
        self.close_freeze: i64 = read("auctions.close_freeze_seconds", _count) * SECOND

        self.halt_collar_percent: i64 = read("halts.collar_percent", _percent)
        self.halt_collar_minimum: i64 = read("halts.collar_minimum", _dollars)
        self.limit_state: i64 = read("halts.limit_state_seconds", _count) * SECOND
        self.pause: i64 = read("halts.pause_seconds", _count) * SECOND
        self.extension: i64 = read("halts.extension_seconds", _count) * SECOND
        self.only_pauses_extend: bool = read("halts.only_pauses_extend", _switch)
        _check_hours(settings["hours"])


@lru_cache(maxsize=256)
def named(spec: str) -> Rulebook:
    if not spec.startswith("{"):
        return Rulebook(spec, _built_in(spec))
    own = json.loads(spec)
    return Rulebook(str(own.pop("name")), _extend(own))


def compile_toml(text: str, where: str) -> str:
    """Check a user's rulebook, and give its spec."""
    try:
        own = tomllib.loads(text)
        name = str(own.pop("name", "custom"))
        Rulebook(name, _extend(own))
    except (tomllib.TOMLDecodeError, InputError) as error:
        raise InputError(f"{where}: {error}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{where}: a value is too long or nested too deeply") from None
    return json.dumps(own | {"name": name}, sort_keys=True, default=str)


def _built_in(name: object) -> Settings:
    if name not in BUILT_IN:
        raise InputError(f"unknown rulebook {str(name)[:40]!r}: use one of {', '.join(BUILT_IN)}")
    own = tomllib.loads((resources.files("shards") / f"rulebooks/{name}.toml").read_text("utf-8"))
    return _extend(own) if "extends" in own else own


def _extend(own: Settings) -> Settings:
    settings = _built_in(own.get("extends", "american"))
    for table, fields in own.items():
        if table == "extends":
            continue
        if table not in settings:
            raise InputError(f"unknown key {table!r}: use extends, name, {', '.join(settings)}")
        if not isinstance(fields, dict):
            raise InputError(f"{table} must be a table, written [{table}]")
        for field, value in fields.items():
            if field not in settings[table]:
                known = ", ".join(settings[table])
                raise InputError(f"unknown key {table + '.' + field!r}: [{table}] has {known}")
            settings[table][field] = value
    return settings


def _check_hours(hours: Settings) -> None:
    pairs = [("order_entry", "early"), ("early", "core"), ("core", "late"), ("late", "closed")]
    pairs += [("core", "early_close_late"), ("early_close_late", "early_close_closed")]
    for first, second in pairs:
        if _time_of_day(hours[first]) >= _time_of_day(hours[second]):
            raise InputError(f"hours.{first} must be earlier than hours.{second}")


def _time_of_day(value: Any) -> int:
    try:
        clock = time.fromisoformat(str(value).zfill(5) if ":" in str(value) else "")
    except ValueError:
        raise InputError('write a time of day, such as "09:30"') from None
    if clock.microsecond or clock.tzinfo:
        raise InputError("write whole seconds of New York time")
    return clock.hour * HOUR + clock.minute * MINUTE + clock.second * SECOND


def _switch(value: Any) -> bool:
    if not isinstance(value, bool):
        raise InputError("write true or false")
    return value


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e9 and math.isfinite(value)


def _count(value: Any) -> int:
    if type(value) is not int or not 1 <= value <= 86_400:
        raise InputError("write a whole number from 1 to 86400")
    return value


def _percent(value: Any) -> int:
    if not _is_number(value) or not 0 <= value <= 100 or round(value, 2) != value:
        raise InputError("write a percentage from 0 to 100, with at most two decimals")
    return int(round(value, 2) * 100 + 0.5)


def _probability(value: Any) -> float:
    if not _is_number(value) or not 0 <= value <= 1:
        raise InputError("write a number from 0 to 1")
    return float(value)


def _dollars(value: Any) -> int:
    price = parse_price(str(value))
    if price <= 0:
        raise InputError("write a positive amount of dollars")
    return price


def _coefficients(value: Any) -> Any:
    if not isinstance(value, list) or len(value) != 5 or not all(map(_is_number, value)):
        raise InputError("write five numbers, C0 to C4")
    return tuple(float(number) for number in value)


def _features(value: Any) -> frozenset[str]:
    if not isinstance(value, list) or not all(word in FEATURES for word in value):
        raise InputError(f"write a list drawn from {', '.join(FEATURES)}")
    return frozenset(value)
