"""NYSE's file of trading halts, as `halt` and `resume` commands."""

from collections.abc import Collection
from contextlib import suppress
from typing import Final, NamedTuple

from feed.files.dates import Dates
from feed.files.names import ticker
from feed.files.table import Layout, Lines, Row, Table
from feed.files.text import Source
from shards import commands
from shards.commands import Command
from shards.errors import InputError
from shards.times import NEVER

HALTS: Final = Layout(
    "a file of halts",
    {
        "date": ("Halt Date",),
        "time": ("Halt Time",),
        "sym": ("Symbol", "Issue Symbol", "sym", "ticker"),
        "reason": ("Reason", "Reason Code", "Reason Codes"),
        "resume_date": ("Resume Date", "Resumption Date"),
        "resume_time": ("NYSE Resume Time", "Resume Time", "Resumption Trade Time"),
    },
    ("date", "time", "sym"),
)
_PAUSES: Final = ("luld", "ludp", "luds")
_NO_RESUME: Final = ("", "see subsequent halt")


class _Halt(NamedTuple):
    start: int
    end: int
    sym: str
    is_pause: bool


def read_halts(
    source: Source, *, symbols: Collection[str] | None = None, start: int = 0, end: int = NEVER
) -> list[Command]:
    """The halts that begin before `end` and are not over at `start`, in time order.

    One that is under way at `start` begins then. One with no resume time lasts until the symbol's
    next halt ends. A LULD pause gets no `resume`: it carries its re-opening time.
    """
    table = Table.find(Lines(source), HALTS)
    # The whole file may be needed to tell 01/02 from 02/01. It is small, and newest first.
    rows = list(table.read(lambda row: None if table.is_furniture() else (table.line, row)))
    dates, resume_dates = (_dates([row[column] for _, row in rows]) for column in (0, 4))
    wanted = None if symbols is None else {ticker(sym) for sym in symbols}
    halts = []
    for line, row in rows:
        try:
            halts.append(_halt(row, dates, resume_dates))
        except InputError as error:
            source.bad_line(line, error)
    found: list[Command] = []
    for halt in _with_ends(halts):
        begins = max(halt.start, start)
        if (wanted is None or halt.sym in wanted) and begins < min(halt.end, end):
            found += _commands(halt, begins, end)
    return sorted(
        set(found), key=lambda command: (command[1], command[0] == commands.HALT, command)
    )


def _dates(cells: list[str]) -> Dates:
    """A column's dates have the month first, as NYSE writes them, unless one of them cannot."""
    dates = Dates()
    for cell in cells:
        with suppress(InputError):
            dates.day(cell)
    if dates.month_first is None:
        dates.month_first = True
    return dates


def _halt(row: Row, dates: Dates, resume_dates: Dates) -> _Halt:
    day = dates.day(row[0])
    start, end = dates.instant(row[1], day), NEVER
    if row[5].lower() not in _NO_RESUME:
        end = dates.instant(row[5], resume_dates.day(row[4]) if row[4] else day)
    if end < start:
        raise InputError("the halt ends before it begins")
    return _Halt(start, end, ticker(row[2]), row[3].lower().startswith(_PAUSES))


def _with_ends(halts: list[_Halt]) -> list[_Halt]:
    """NYSE lists an overnight halt twice, once with no end. Others end in a later row."""
    once = {(halt.start, halt.sym): halt for halt in sorted(halts, reverse=True)}
    ends: dict[str, int] = {}
    ended = []
    for halt in once.values():
        if halt.end == NEVER and not halt.is_pause:
            halt = halt._replace(end=ends.get(halt.sym, NEVER))
        ends[halt.sym] = halt.start if halt.is_pause else halt.end  # only what trades can pause
        ended.append(halt)
    return ended


def _commands(halt: _Halt, t: int, end: int) -> list[Command]:
    if halt.is_pause:
        return [commands.halt(halt.sym, "luld", t=t, reopens=0 if halt.end == NEVER else halt.end)]
    resume = [commands.resume(halt.sym, t=halt.end)] if halt.end < end else []
    return [commands.halt(halt.sym, t=t), *resume]
