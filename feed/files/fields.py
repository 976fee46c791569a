"""A command's fields, from a line of JSON or a row of a table."""

import json
import re
from collections import Counter
from datetime import date
from decimal import Decimal
from typing import Any, Final

import msgspec

from feed.files.dates import Dates
from feed.files.names import respell, ticker
from feed.files.numbers import Numbers
from feed.files.text import NOT_UTF8, TOO_LONG, too_long
from shards.errors import InputError
from shards.limits import MAX_NESTING
from shards.parsing import Fields
from shards.times import format_time

_WORDS: Final = ("cmd", "side", "type", "tif", "mts_mode", "stp", "group", "reason")
_NAMES: Final = ("id", "mpid", "venue", "rulebook")
_PRICES: Final = ("price", "offset", "bid", "ask", "lower", "upper", "prev_close", "median_spread")
_COUNTS: Final = (
    "qty",
    "display",
    "mts",
    "bid_qty",
    "ask_qty",
    "round_lot",
    "tier",
    "level",
    "depth",
)
_OFF_BY_DEFAULT: Final = (
    *("alo", "non_display_remove", "cancel_if_repriced", "no_midpoint", "requeue", "opening"),
)
_SWITCHES: Final = (*_OFF_BY_DEFAULT, "price_protection", "on")
_TRUTH: Final = {
    **dict.fromkeys(("true", "t", "yes", "y", "1", "1.0"), True),
    **dict.fromkeys(("false", "f", "no", "n", "0", "0.0"), False),
}

# Each column of a table of commands, and the headings that it may go by.
COLUMNS: Final[dict[str, tuple[str, ...]]] = {
    **{name: (name,) for name in (*_WORDS, *_NAMES, *_PRICES, *_COUNTS, *_SWITCHES)},
    "sessions": ("sessions",),
    "date": ("date",),
    "t": ("t", "time"),
    "sym": ("sym", "symbol", "ticker"),
    "qty": ("qty", "quantity"),
}

_decoder: Final = msgspec.json.Decoder(float_hook=Decimal)
_STRING: Final = re.compile(r'"(?:[^"\\]|\\.)*+"?')


def from_json(line: str) -> Fields:
    if too_long(line):
        raise InputError(TOO_LONG)
    if line.count("[") + line.count("{") > MAX_NESTING and _depth(line) > MAX_NESTING:
        raise InputError(f"the JSON is nested more than {MAX_NESTING} deep")
    try:
        fields = _decoder.decode(line)
    except UnicodeError:
        raise InputError("the line is not UTF-8: save the file as UTF-8") from None
    except msgspec.DecodeError as error:
        cause = str(error).removeprefix("JSON is malformed: ")
        raise InputError(f"broken JSON: {cause[0].lower()}{cause[1:]}") from None
    except ArithmeticError:
        raise InputError("a number's exponent is out of range") from None
    if not isinstance(fields, dict):
        fix = "; `jq -c '.[]'` unpacks a list" if isinstance(fields, list) else ""
        raise InputError(f"a command is one JSON object on a line{fix}")
    if line.count('":') != len(fields):  # msgspec would keep the last of two, and say nothing
        json.loads(line, object_pairs_hook=_refuse_repeats, parse_int=str)
    sym = fields.get("sym")
    if type(sym) is str and not (sym.isupper() and sym.isalnum()):
        fields["sym"] = respell(sym.strip())
    return fields


def _depth(line: str) -> int:
    depth = deepest = 0
    for bracket in re.findall(r"[][{}]", _STRING.sub("", line)):
        depth += 1 if bracket in "[{" else -1
        deepest = max(deepest, depth)
    return deepest


def _refuse_repeats(pairs: list[tuple[str, Any]]) -> None:
    for key, times in Counter([key for key, _ in pairs]).items():
        if times > 1:
            raise InputError(f"the field {key[:40]!r} is given twice")


def tidied(fields: Fields) -> Fields:
    """JSON fields without regard to letter case and stray spaces."""
    pairs = [(key.strip().lower(), value) for key, value in fields.items()]
    _refuse_repeats(pairs)
    tidy = {key: value.strip() if isinstance(value, str) else value for key, value in pairs}
    for key, value in tidy.items():
        if key == "sessions" and isinstance(value, list):
            tidy[key] = [_word(str(session)) for session in value]
        elif not isinstance(value, str):
            continue
        elif key in _WORDS:
            tidy[key] = _word(value)
        elif key == "sym":
            tidy[key] = respell(value)
    return tidy


def from_cells(cells: dict[str, str], numbers: Numbers, dates: Dates, today: date) -> Fields:
    """A row's cells, named as in COLUMNS. An empty cell is a field left out."""
    fields: Fields = {name: cell for name, cell in cells.items() if cell}
    if "date" in fields:
        today = dates.day(fields.pop("date"))
        fields.setdefault("t", "00:00")
    for name, cell in list(fields.items()):
        if name in _WORDS:
            fields[name] = _word(cell)
        elif name in _PRICES or name in _COUNTS:
            fields[name] = numbers.decimal(cell, name, whole=name in _COUNTS)
        elif name in _SWITCHES:
            fields[name] = _TRUTH.get(cell.lower(), cell)
            if name in _OFF_BY_DEFAULT and fields[name] is False:
                del fields[name]  # a spreadsheet fills the column, on rows of cancels too
        elif name == "sessions":
            fields[name] = re.findall(r"\w+", cell.lower())
        elif name == "sym":
            fields[name] = ticker(cell)
        elif name == "t":
            fields[name] = format_time(dates.instant(cell, today))
        elif re.search(NOT_UTF8, cell):
            raise InputError(f"{name} is not UTF-8: save the file as UTF-8")
    return fields


def _word(text: str) -> str:
    return re.sub(r"[\s-]+", "_", text.strip().lower())
