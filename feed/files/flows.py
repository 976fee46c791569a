"""Order flows for one book: `op,id,side,price,qty` with prices in cents, or LOBSTER's messages."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import chain
from typing import Final

from feed.files.dates import day_in_name
from feed.files.names import ticker
from feed.files.numbers import Numbers
from feed.files.table import DELIMITERS, Header, Layout, Lines, Row, Table, match_header, split
from feed.files.text import Source
from shards import commands
from shards.commands import BUY, SELL, Command
from shards.errors import InputError
from shards.limits import MAX_ID_LENGTH
from shards.prices import BAD_PRICE, CENT, MAX_PRICE, SUBPENNY
from shards.times import DEFAULT_START, HOUR, SECOND, at, day_of

FLOW: Final = Layout(
    "an order flow",
    {name: (name,) for name in ("op", "id", "side", "price", "qty")},
    ("op", "id"),
)
LOBSTER: Final = Layout(
    "LOBSTER's messages",
    {
        "time": ("time", "seconds"),
        "type": ("type", "event type", "event"),
        "id": ("order id", "id"),
        "size": ("size", "shares"),
        "price": ("price",),
        "direction": ("direction",),
    },
    ("time", "type", "id", "size", "price", "direction"),
)

_SIDES: Final = {"buy": BUY, "sell": SELL}
_DIRECTIONS: Final = {1.0: BUY, -1.0: SELL}
_DAY: Final = commands.order("", "", BUY, 0)[8]
_IOC: Final = commands.order("", "", BUY, 0, tif="ioc")[8]

_ADD: Final = 1
_REDUCE: Final = 2
_DELETE: Final = 3
_EXECUTE: Final = 4
_LAST_TYPE: Final = 7  # after executions come hidden ones, crosses and halts


def is_flow(line: str) -> bool:
    """Whether a flow begins with this line."""
    return _header(line, 1) is not None


def _header(line: str, number: int) -> tuple[Header, int] | None:
    """The header that this line is or, since LOBSTER has none, implies; and its line number."""
    if header := match_header(line, FLOW) or match_header(line, LOBSTER):
        return header, number
    for delimiter in DELIMITERS:
        cells = [cell.strip() for cell in split(line, delimiter)]
        if _is_message(cells, Numbers(delimiter)):
            headings = [*LOBSTER.columns, "mpid"]
            return Header(LOBSTER, delimiter, headings[: len(cells)], list(range(6))), number - 1
    return None


def _is_message(cells: list[str], numbers: Numbers) -> bool:
    try:
        _, kind, _, _, _, direction = [
            Decimal(numbers.decimal(cell, "", True)) for cell in cells[:6]
        ]
    except ValueError:
        return False
    return _ADD <= kind <= _LAST_TYPE and direction in (1, -1) and not any(cells[7:])


def _is_row(line: str, delimiter: str, delimiters: int) -> bool:
    return line.count(delimiter) == delimiters and line.lstrip('" ')[:1].isdigit()


def _find_table(lines: Lines) -> Table:
    before: list[tuple[int, str]] = []
    for number, line in lines.opening():
        if found := _header(line, number):
            header, header_line = found
            if header_line < number:  # with no header, a bad first row must not pass for a title
                width = line.count(header.delimiter)
                rows = [n - 1 for n, text in before if _is_row(text, header.delimiter, width)]
                header_line = min([header_line, *rows])
            return Table(lines, header, header_line)
        before.append((number, line))
    raise InputError(
        f"{lines.source.name}: not an order flow: it has neither the header "
        "op,id,side,price,qty nor LOBSTER's messages"
    )


class Flow:
    """A flow's rows as commands for `sym`. It lists no symbol, and only LOBSTER's have a `t`.

    LOBSTER's symbol and date are in the file's name; `day` stands in for a missing date.
    `skipped` counts its messages about an order that was never seen.
    """

    def __init__(
        self, source: Source, sym: str = "", *, lines: Lines | None = None, day: date | None = None
    ) -> None:
        self._table = _find_table(lines or Lines(source))
        named = re.match(
            r"([A-Za-z.]{1,10})_\d{4}-\d\d-\d\d", source.path.name if source.path else ""
        )
        self.sym = sym or (ticker(named[1]) if named else "FLOW")
        self.skipped = self._executions = 0
        # LOBSTER counts from the clock's midnight, and no trading day changes its clocks.
        self._midnight = at(day_in_name(source.path) or day or day_of(DEFAULT_START), 0)
        self._sizes: dict[str, tuple[int, int]] = {}  # each live order's total, and what is left

    def __iter__(self) -> Iterator[Command]:
        return chain.from_iterable(self.batches())

    def batches(self) -> Iterator[list[Command]]:
        table = self._table
        yield from table.batches(self._step if table.header.layout is FLOW else self._message)
        if self.skipped:
            table.source.report(
                f"{table.source.name}: skipped {self.skipped:,} messages about orders never seen"
            )

    def _step(self, row: Row) -> Command:
        op, id, numbers = row[0].lower(), _order_id(row[1]), self._table.numbers
        if op == "cancel":
            return commands.cancel(self.sym, id)
        if op not in ("new", "ioc", "modify"):
            raise InputError(f"unknown op {op[:40]!r}: use one of new, ioc, cancel, modify")
        if not row[3] or not row[4]:
            raise InputError(f"{op} needs a price and a qty")
        price = _limit(numbers.count(row[3], "the price in cents") * CENT)
        qty = numbers.count(row[4], "qty")
        if op == "modify":
            return commands.replace(self.sym, id, qty, price, requeue=True)
        side = _SIDES.get(row[2].lower())
        if side is None:
            raise InputError(f"unknown side {row[2][:40]!r}: use buy or sell")
        return (
            commands.ORDER,
            0,
            self.sym,
            "",
            id,
            side,
            qty,
            price,
            _IOC if op == "ioc" else _DAY,
        )

    def _message(self, row: Row) -> Command | None:
        numbers = self._table.numbers
        t, kind = self._time(row[0]), numbers.count(row[1], "type")
        id = str(numbers.count(row[2], "order id"))
        if not _ADD <= kind <= _LAST_TYPE:
            raise InputError(f"type {kind} is not from {_ADD} to {_LAST_TYPE}")
        if kind > _EXECUTE or (kind != _ADD and id not in self._sizes):
            self.skipped += 1
            return None
        qty, price = (
            numbers.count(row[3], "size"),
            _limit(numbers.count(row[4], "price") * SUBPENNY),
        )
        side = _DIRECTIONS.get(float(numbers.decimal(row[5], "direction", whole=True)))
        if side is None:
            raise InputError(f"direction {row[5][:40]!r} is not 1 or -1")
        if kind == _ADD:
            self._sizes[id] = (qty, qty)
            return (commands.ORDER, t, self.sym, "", id, side, qty, price, _DAY)
        total, left = self._sizes.pop(id)
        if kind != _DELETE and left > qty:
            self._sizes[id] = (total if kind == _EXECUTE else total - qty, left - qty)
        if kind == _EXECUTE:  # its direction is the resting order's
            self._executions += 1
            taker = f"x{self._executions}"
            return (commands.ORDER, t, self.sym, "", taker, BUY + SELL - side, qty, price, _IOC)
        if kind == _REDUCE and left > qty:
            return commands.replace(self.sym, id, total - qty, t=t)
        return commands.cancel(self.sym, id, t=t)

    def _time(self, text: str) -> int:
        since_midnight = Decimal(self._table.numbers.decimal(text, "time")) * SECOND
        if not 0 <= since_midnight < 24 * HOUR:
            raise InputError(f"time {text[:40]!r} is not a number of seconds after midnight")
        return self._midnight + round(since_midnight)


def _order_id(text: str) -> str:
    if not 0 < len(text) <= MAX_ID_LENGTH or not text.isprintable():
        raise InputError(f"the id {text[:40]!r} is not 1 to {MAX_ID_LENGTH} printable characters")
    return text.removesuffix(".0")  # as pandas writes a whole number


def _limit(price: int) -> int:
    return price if 0 < price <= MAX_PRICE else BAD_PRICE
