"""Lists of symbols: `symbol` commands, a table of their fields, or a published directory."""

import re
from collections.abc import Iterator
from itertools import chain
from typing import Final

from feed.files import fields
from feed.files.commands import CommandReader
from feed.files.dates import Dates
from feed.files.names import ticker
from feed.files.table import Header, Layout, Lines, Row, Table, match_header
from feed.files.text import Source
from shards import commands
from shards.commands import Command
from shards.errors import InputError
from shards.times import DEFAULT_START, day_of

_SETTINGS: Final = ("cmd", "prev_close", "median_spread", "rulebook", "price_protection", "tier")
# A user's own table, Nasdaq Trader's two directories, Daily TAQ's master, or FINRA's Pilot list.
DIRECTORY: Final = Layout(
    "a list of symbols",
    {
        "sym": ("Symbol", "ACT Symbol", "Ticker_Symbol", "sym", "ticker", "SYM_ROOT", "symbol_15"),
        "suffix": ("SYM_SUFFIX", "suffix"),
        "cqs": ("CQS Symbol",),
        "test": ("Test Issue", "Test_Symbol_Flag"),
        "round_lot": ("Round Lot Size", "Round_Lot"),
        "group": ("Tick_Size_Pilot_Program_Group", "Tick_Pilot_Indicator", "group"),
        **{name: (name,) for name in _SETTINGS},
    },
    ("sym",),
    trailer=r".*(File Creation Time|END_FILE)|END\W+\d{8}",
)
_BARE_SYMBOL: Final = re.compile(r"[A-Za-z][A-Za-z0-9]{0,7}([ ./$-][A-Za-z.]{0,5})?")
_GROUPS: Final = {"c": "control", "1": "g1", "2": "g2", "3": "g3"}


def read_symbols(source: Source, *, t: int = 0, rulebook: str = "american") -> list[Command]:
    """A `symbol` command at time `t` for each. Any bad line refuses the whole file."""
    reader = CommandReader(source, rulebook=rulebook)
    listings: dict[str, Command] = {}
    for command in _commands(Lines(source), reader):
        if command[0] != commands.SYMBOL:
            name = commands.NAMES[command[0]]
            raise InputError(f"{source.name}: a list of symbols cannot hold a {name!r} command")
        listing = (command[0], t, *command[2:])
        if listings.setdefault(command[2], listing) != listing:
            raise InputError(f"{source.name}: {command[2]} is there twice, with other settings")
    if source.bad_lines:
        raise InputError(f"{source.name}: mend the bad lines above; no symbol was listed")
    if not listings:
        raise InputError(f"{source.name}: it lists no symbol")
    return list(listings.values())


def _commands(lines: Lines, reader: CommandReader) -> Iterator[Command]:
    bare = True
    for number, line in lines.opening():
        if line.lstrip().startswith(("{", "[")):
            return chain.from_iterable(reader.batches(lines))
        if header := match_header(line, DIRECTORY):
            return _directory(Table(lines, header, number), reader)
        bare = bare and _BARE_SYMBOL.fullmatch(line.strip()) is not None
    if bare:
        places = [0] + [-1] * (len(DIRECTORY.columns) - 1)
        return _directory(Table(lines, Header(DIRECTORY, ",", ["sym"], places), 0), reader)
    return _directory(Table.find(lines, DIRECTORY), reader)


def _directory(table: Table, reader: CommandReader) -> Iterator[Command]:
    table.refuse_near_misses()
    dates, today = Dates(), day_of(DEFAULT_START)

    def listing(row: Row) -> Command | None:
        cells = dict(zip(DIRECTORY.columns, row, strict=False))
        suffix, cqs, test = cells.pop("suffix"), cells.pop("cqs"), cells.pop("test")
        if table.is_furniture() or test.upper() == "Y":
            return None
        if table.has("test") and test.upper() != "N":
            raise InputError(f"the test flag is {test[:40]!r}, not Y or N")
        # ACT's spelling cannot tell a warrant from a class, so take the tape's where it says more.
        says_more = "." in cqs or not (cqs.isupper() or cqs.islower())
        cells["sym"] = ticker(cqs if cqs and says_more else cells["sym"], suffix)
        cells["group"] = _GROUPS.get(cells["group"].lower(), cells["group"])
        given = fields.from_cells(cells, table.numbers, dates, today)
        return reader.command({"cmd": "symbol"} | given)

    return table.read(listing)
