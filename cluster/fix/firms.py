"""The firms file: who may log on, and each firm's settings."""

import os
import re
import tomllib
from dataclasses import dataclass, field
from decimal import Decimal
from enum import IntEnum
from pathlib import Path
from typing import Any, Final

from shards.errors import InputError
from shards.limits import MAX_NAME_LENGTH, MAX_SHARES
from shards.prices import DOLLAR, MAX_PRICE

_COMP_ID: Final = re.compile(rf"[A-Za-z0-9_.-]{{1,{MAX_NAME_LENGTH}}}")
_PASSWORD_KEYS: Final = ("password", "password_file", "password_env")


class Sweep(IntEnum):
    """Which of a firm's orders are cancelled when it disconnects. The numbers are Pillar's."""

    NONE = 0
    DAY = 1
    ALL = 2


@dataclass(frozen=True)
class Firm:
    name: str
    password: bytes = field(repr=False)
    cancel_on_disconnect: Sweep = Sweep.NONE
    throttle: int = 500  # messages in any 100 ms
    max_order_qty: int | None = None
    max_order_value: int | None = None  # in millionths of a dollar, like a price
    max_open_orders: int = 100_000
    pillar_tags: bool = False


@dataclass(frozen=True)
class Roster:
    comp_id: str
    firms: dict[str, Firm]


def read_firms(path: Path) -> Roster:
    try:
        tables = tomllib.loads(_read_text(path), parse_float=Decimal)
        comp_id = _comp_id("comp_id", tables.pop("comp_id", "CURB"))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: {error}") from None
    firms = {}
    for name, table in tables.items():
        if not isinstance(table, dict):
            raise InputError(f"{path}: {name!r} must stand in a firm's table, such as [ABCD]")
        try:
            firms[name] = _read_firm(name, table, path.parent)
        except InputError as error:
            raise InputError(f"{path}: firm {name[:40]!r}: {error}") from None
    return Roster(comp_id, firms)


def _read_text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from None
    except ValueError:
        raise InputError("it is not UTF-8 text") from None


def _read_firm(name: str, table: dict[str, Any], folder: Path) -> Firm:
    settings = {}
    for key, value in table.items():
        if key in _SETTINGS:
            settings[key] = _SETTINGS[key](key, value)
        elif key not in _PASSWORD_KEYS:
            known = ", ".join((*_PASSWORD_KEYS, *_SETTINGS))
            raise InputError(f"unknown setting {key[:40]!r}: use one of {known}")
    return Firm(_comp_id("its name", name), _password(table, folder), **settings)


def _password(table: dict[str, Any], folder: Path) -> bytes:
    given = [key for key in _PASSWORD_KEYS if key in table]
    if len(given) != 1:
        raise InputError(f"it needs exactly one of {', '.join(_PASSWORD_KEYS)}")
    key, password = given[0], table[given[0]]
    if not isinstance(password, str) or not password or not password.isprintable():
        raise InputError(f"{key} must be printable text in quotes, and not empty")
    source = f"{key} {password!r}"
    try:
        if key == "password_file":
            password = _read_text(folder / password).rstrip("\r\n")
        elif key == "password_env":
            password = os.environ.get(password, "")
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    if not password or not password.isprintable():
        raise InputError(f"{source} must hold one line of printable text")
    return password.encode()


def _comp_id(key: str, value: Any) -> str:
    if not isinstance(value, str) or not _COMP_ID.fullmatch(value):
        raise InputError(f"{key} must be 1 to {MAX_NAME_LENGTH} letters, digits, '_', '.' or '-'")
    return value


def _count(key: str, value: Any) -> int:
    if type(value) is not int or not 1 <= value <= MAX_SHARES:
        raise InputError(f"{key} must be a whole number from 1 to {MAX_SHARES:,}")
    return value


def _dollars(key: str, value: Any) -> int:
    try:
        amount = int(min(Decimal(str(value)) * DOLLAR, Decimal(MAX_SHARES * MAX_PRICE)))
    except (ArithmeticError, ValueError):
        amount = 0
    if amount <= 0:
        raise InputError(f"{key} must be a number of dollars above zero")
    return amount


def _switch(key: str, value: Any) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{key} must be true or false")
    return value


def _sweep(key: str, value: Any) -> Sweep:
    if isinstance(value, bool):
        return Sweep.ALL if value else Sweep.NONE
    if value not in ("day", "all"):
        raise InputError(f'{key} must be false, "day", "all" or true')
    return Sweep[value.upper()]


_SETTINGS: Final[dict[str, Any]] = {
    "cancel_on_disconnect": _sweep,
    "throttle": _count,
    "max_order_qty": _count,
    "max_order_value": _dollars,
    "max_open_orders": _count,
    "pillar_tags": _switch,
}
