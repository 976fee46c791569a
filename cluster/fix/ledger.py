"""The gateway's lasting state: tables in memory that remember which of their rows have changed."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, Final, Generic, TypeVar

import msgspec
from sortedcontainers import SortedDict

from shards.errors import CurbError

Row = TypeVar("Row")
Changes = dict[str, bytes | None]  # None deletes the row

VERSION: Final = b"1"

_encode: Final = msgspec.msgpack.Encoder().encode


class Table(Generic[Row]):
    """Rows in the order of their numbers. After changing a row in place, `put` it again."""

    def __init__(self, name: str, rows: dict[int, Row], changed: list["Table[Row]"]) -> None:
        self._name = name
        self._rows: SortedDict[int, Row] = SortedDict(rows)
        self._was_stored: dict[int, bool] = {}  # for each row that has changed
        self._changed = changed

    def __len__(self) -> int:
        return len(self._rows)

    def get(self, number: int) -> Row | None:
        return self._rows.get(number)

    def rows(self) -> Iterable[Row]:
        return self._rows.values()

    def numbers(self, start: int = 0) -> Iterator[int]:
        return self._rows.irange(start)

    def put(self, number: int, row: Row) -> None:
        self._note(number)
        self._rows[number] = row

    def append(self, row: Row) -> None:
        self.put(self._rows.peekitem()[0] + 1 if self._rows else 0, row)

    def pop(self, number: int) -> Row:
        self._note(number)
        return self._rows.pop(number)

    def pop_first(self) -> Row:
        return self.pop(self._rows.peekitem(0)[0])

    def drain(self, changes: Changes) -> None:
        for number, was_stored in self._was_stored.items():
            if number in self._rows:
                changes[f"{self._name}:{number}"] = _encode(self._rows[number])
            elif was_stored:
                changes[f"{self._name}:{number}"] = None
        self._was_stored.clear()

    def _note(self, number: int) -> None:
        if not self._was_stored:
            self._changed.append(self)
        self._was_stored.setdefault(number, number in self._rows)


class Cell(Generic[Row]):
    """A table of one row."""

    def __init__(self, table: Table[Row], default: Row) -> None:
        stored = table.get(0)
        self.value = default if stored is None else stored
        self._table = table

    def set(self, value: Row) -> None:
        self.value = value
        self._table.put(0, value)


class Ledger:
    """A stored row is msgpack, under the name `table:firm:number`."""

    def __init__(self, stored: dict[str, bytes]) -> None:
        version = stored.get("version", VERSION)
        if version != VERSION:
            raise CurbError(f"the FIX sessions are stored in format {version!r}: upgrade Curb")
        self._is_new = not stored
        self._changed: list[Table[Any]] = []
        self._stored: defaultdict[str, dict[int, bytes]] = defaultdict(dict)
        for name, row in stored.items():
            table, _, number = name.rpartition(":")
            if table:
                self._stored[table][int(number)] = row
        self.firms = {table.partition(":")[2] for table in self._stored} - {""}

    @property
    def changed(self) -> bool:
        return bool(self._changed)

    def table(self, name: str, firm: str, row_type: type[Row]) -> Table[Row]:
        """Open a table, once."""
        decode = msgspec.msgpack.Decoder(row_type).decode
        stored = self._stored.pop(f"{name}:{firm}", {})
        rows = {number: decode(row) for number, row in stored.items()}
        return Table(f"{name}:{firm}", rows, self._changed)

    def drain(self) -> Changes:
        """What has changed since the last call, to be stored all at once."""
        changes: Changes = {"version": VERSION} if self._is_new else {}
        self._is_new = False
        while self._changed:
            self._changed.pop().drain(changes)
        return changes
