"""Files of commands: JSON Lines, a table with the same fields, or an order flow."""

from collections.abc import Iterator
from datetime import date
from functools import lru_cache
from itertools import chain

from feed.files import fields
from feed.files.dates import Dates
from feed.files.flows import Flow, is_flow
from feed.files.rulebooks import load_rulebook
from feed.files.table import DELIMITERS, Layout, Lines, Row, Table, is_blank, match_header
from feed.files.text import Source
from shards import commands
from shards.calendar import midnight_after
from shards.commands import Command
from shards.errors import InputError
from shards.parsing import Fields, parse_command
from shards.times import DEFAULT_START, NEVER, day_of

COMMANDS = Layout("a table of commands", fields.COLUMNS, ("cmd",))
ORDERS = Layout("a table of orders", fields.COLUMNS, ("sym", "id", "side", "qty"))
_RULEBOOK = 7  # its place in a `symbol` command


class CommandReader:
    """Reads commands in file order. Each gets a `t`, and no `t` is before the one before.

    `now` is the time before the first command; with 0, a first command with no `t` has the
    default start. `rulebook` is for the symbols that name none. `flow_sym` is the symbol of
    an order flow, whose rows have none.
    """

    def __init__(
        self, source: Source, *, now: int = 0, rulebook: str = "american", flow_sym: str = ""
    ) -> None:
        self.source = source
        self.now = now
        self.earliest = NEVER  # of the times that the file gives
        self.rulebook = load_rulebook(rulebook)
        self._flow_sym = flow_sym
        self._dates = Dates()
        self._day, self._day_ends = day_of(DEFAULT_START), 0
        folder = source.path.parent if source.path else None
        self._load_rulebook = lru_cache(256)(lambda name: load_rulebook(name, folder))

    def __iter__(self) -> Iterator[Command]:
        return chain.from_iterable(self.batches())

    def batches(self, lines: Lines | None = None) -> Iterator[list[Command]]:
        """As many commands at a time as can be read without waiting, so a live pipe works."""
        lines = lines or Lines(self.source)
        delimiters: list[int] = []
        for number, line in lines.opening():
            if "{" in line:
                return self._json_batches(lines)
            delimiters.append(max(map(line.count, DELIMITERS)))
            if header := match_header(line, COMMANDS) or match_header(line, ORDERS):
                return self._table_batches(Table(lines, header, number))
            if is_flow(line):
                return self._flow_batches(lines)
        if len(delimiters) > 1 and min(delimiters[-2:]) > 1:  # say so once, not for each row
            raise InputError(
                f"{self.source.name}:1: it is a table, but no header has cmd, "
                "or sym, id, side and qty"
            )
        return self._json_batches(lines)

    def command(self, given: Fields) -> Command:
        """The next command, from its fields."""
        t = 0
        if isinstance(given.get("t"), str):  # a file may spell it in more ways than a message
            t = self._dates.instant(given["t"], self._today())
            given = given | {"t": None}
        command = parse_command(given, self.now, self._load_rulebook)
        if command[0] == commands.SYMBOL and given.get("rulebook") is None:
            command = (*command[:_RULEBOOK], self.rulebook, *command[_RULEBOOK + 1 :])
        return self._timed(command, t)

    def _table_batches(self, table: Table) -> Iterator[list[Command]]:
        if unknown := table.unknown_headings():
            place = f"{self.source.name}:{table.line}"
            raise InputError(
                f"{place}: the column {unknown[0][:40]!r} is not a field of any command"
            )
        implied = {} if table.has("cmd") else {"cmd": "order"}

        def command(row: Row) -> Command:
            cells = dict(zip(fields.COLUMNS, row, strict=False))
            given = fields.from_cells(cells, table.numbers, self._dates, self._today())
            return self.command(implied | given)

        return table.batches(command)

    def _json_batches(self, lines: Lines) -> Iterator[list[Command]]:
        number = 0
        for block in lines.after(0):
            batch: list[Command] = []
            for line in block:
                number += 1
                try:
                    batch.append(self._json_command(fields.from_json(line)))
                except InputError as error:
                    if not is_blank(line):
                        self.source.bad_line(number, error)
            if batch:
                yield batch

    def _json_command(self, given: Fields) -> Command:
        try:
            return self.command(given)
        except InputError:  # tidying is slow, so a clean file never pays for it
            return self.command(fields.tidied(given))

    def _flow_batches(self, lines: Lines) -> Iterator[list[Command]]:
        flow = Flow(self.source, self._flow_sym, lines=lines, day=self._today())
        unlisted = not self._flow_sym
        for batch in flow.batches():
            if unlisted:
                listing = commands.symbol(
                    flow.sym, t=batch[0][1], rulebook=self.rulebook, price_protection=False
                )
                batch, unlisted = [listing, *batch], False
            yield [self._timed(command, command[1]) for command in batch]

    def _timed(self, command: Command, t: int) -> Command:
        if 0 < t < self.earliest:
            self.earliest = t
        self.now = max(self.now, t) or DEFAULT_START
        return (command[0], self.now, *command[2:])

    def _today(self) -> date:
        if self.now and self.now >= self._day_ends:
            self._day, self._day_ends = day_of(self.now), midnight_after(self.now)
        return self._day
