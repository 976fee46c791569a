"""Commands in time order, in bounded memory: Daily TAQ is sorted by symbol, and is gigabytes."""

import heapq
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from itertools import islice
from operator import itemgetter
from typing import Final, NamedTuple

from shards import codec
from shards.commands import Command
from shards.errors import CurbError

RUN_COMMANDS: Final = 100_000
BLOCK_COMMANDS: Final = 500
MAX_RUNS: Final = 200  # a merge holds one block of each run
_LENGTH_BYTES: Final = 4
_time: Final = itemgetter(1)


class _Run(NamedTuple):
    """A stretch of the spool that is in time order."""

    start: int
    end: int


class TimeOrdered:
    """Takes in all the commands, and then gives them by time as often as asked.

    Commands with one time keep their order. They wait in a nameless file in $TMPDIR, which
    goes when this is closed or the process ends.
    """

    def __init__(self, commands: Iterable[Command], run_commands: int = RUN_COMMANDS) -> None:
        self._spool = tempfile.TemporaryFile()  # noqa: SIM115
        self._end = 0
        self._runs: list[_Run] = []
        self._count = 0
        try:
            self._take(iter(commands), run_commands)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> "TimeOrdered":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Command]:
        return self._merge(self._runs)

    def close(self) -> None:
        self._spool.close()

    def _take(self, commands: Iterator[Command], run_commands: int) -> None:
        latest = 0
        while chunk := sorted(islice(commands, run_commands), key=_time):
            run = self._write(iter(chunk))
            if self._runs and chunk[0][1] >= latest:  # a file in time order makes one run
                run = _Run(self._runs.pop().start, run.end)
            self._runs.append(run)
            self._count += len(chunk)
            latest = chunk[-1][1]
            chunk.clear()
        while len(self._runs) > MAX_RUNS:
            groups = [self._runs[i : i + MAX_RUNS] for i in range(0, len(self._runs), MAX_RUNS)]
            self._runs = [self._write(self._merge(group)) for group in groups]

    def _write(self, commands: Iterator[Command]) -> _Run:
        start = self._end
        while block := list(islice(commands, BLOCK_COMMANDS)):
            packed = zlib.compress(codec.pack(block), 1)
            try:
                self._spool.seek(self._end)
                self._end += self._spool.write(len(packed).to_bytes(_LENGTH_BYTES) + packed)
                self._spool.flush()
            except OSError as error:
                raise CurbError(
                    f"cannot sort in {tempfile.gettempdir()}: {error.strerror}; "
                    "set TMPDIR to a folder with more room, or choose fewer symbols"
                ) from None
        return _Run(start, self._end)

    def _merge(self, runs: list[_Run]) -> Iterator[Command]:
        return iter(heapq.merge(*map(self._read, runs), key=_time))

    def _read(self, run: _Run) -> Iterator[Command]:
        position = run.start
        while position < run.end:
            self._spool.seek(position)
            length = int.from_bytes(self._spool.read(_LENGTH_BYTES))
            position += _LENGTH_BYTES + length
            yield from codec.unpack(zlib.decompress(self._spool.read(length)))
