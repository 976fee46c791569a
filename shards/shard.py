"""A shard: some books, their timers and their snapshot. Commands in, events out."""

import logging
from typing import Final

from mypy_extensions import i64

from shards import commands, day, events, snapshots
from shards.book import Book, Refusal, Tape
from shards.calendar import midnight_after
from shards.commands import Command, choice
from shards.entry import cancel_order, enter_order, replace_order
from shards.events import Event
from shards.faults import answer, quarantine
from shards.halts import trip_breaker
from shards.limits import MAX_SYMBOLS
from shards.market_data import (
    MALFORMED,
    listing_refusal,
    take_bands,
    take_print,
    take_quote,
    take_status,
)
from shards.prefetch import AHEAD, prefetch
from shards.snapshots import Snapshot
from shards.stats import SymbolStats
from shards.timers import Timers
from shards.times import DEFAULT_START, NEVER
from shards.views import book_fields, stats_of

CLOCKS: Final = ("commands", "wall", "open")

_UNLISTED: Final = Refusal("unknown_symbol", "This symbol is not listed.")
_RELISTED: Final = Refusal("bad_combination", "This symbol is listed already, with other settings.")
_FULL: Final = Refusal("over_limit", f"A shard holds at most {MAX_SYMBOLS:,} symbols.")

_log: Final = logging.getLogger("curb.shard")


class Shard:
    def __init__(self, clock: str = "commands") -> None:
        choice("clock", clock, CLOCKS)
        self.clock = clock
        self.books: Final[dict[str, Book]] = {}
        self._latest: Book | None = None
        self._fetched: i64 = 0  # kept only so that the compiler does not drop the reads
        self._tape: Final = Tape(clock == "open")
        self._times_from_commands = clock == "commands"
        self._timers: Final = Timers(self.books)
        self._breakers: list[tuple[int, int]] = []  # today's, for symbols listed after them
        self._unstored: list[Book] = []
        self._unreported: list[Book] = []
        self._snapshot: Snapshot | None = None
        self._unsaved: list[Book] = []

    @property
    def now(self) -> int:
        return self._tape.now

    @property
    def rejects(self) -> dict[str, int]:
        """How many commands have been rejected, by reason."""
        return self._tape.rejects

    def next_due(self) -> int:
        return self._timers.due

    def apply(self, batch: list[Command], stamp: int = 0) -> list[Event]:
        """Run a batch that entered the journal at `stamp`, and hand over its events."""
        entered: i64 = stamp
        if not self._times_from_commands:
            self._advance(entered)
        index: i64 = 0
        for command in batch:
            if index % AHEAD == 0:
                self._fetched = prefetch(self.books, batch, index)
            index += 1  # noqa: SIM113 (compiled, this is a machine integer)
            written = len(self._tape.events)
            try:
                self._run(command, entered)
            except Exception as error:
                self._contain(command, error, self._tape.events[written:])
        found, self._tape.events = self._tape.events, []
        return found

    def _run(self, command: Command, stamp: i64) -> None:
        kind: i64 = command[0]
        t: i64 = command[1]
        if self._times_from_commands and (t > self._tape.now or not self._tape.now):
            self._advance(t)
        sym: str = command[2]
        book = self._latest
        if book is None or book.sym != sym:  # a pinned symbol's shard never has to look
            book = self._latest = self.books.get(sym)
        if book is None:
            self._run_without_book(kind, command)
            return
        self._touch(book)
        self._count(book, stamp)
        if kind == commands.ORDER:
            enter_order(book, command)
        elif kind == commands.CANCEL:
            cancel_order(book, command)
        elif kind == commands.QUOTE:
            take_quote(book, command)
        elif kind == commands.REPLACE:
            replace_order(book, command)
        elif kind == commands.PRINT:
            take_print(book, command)
        elif kind == commands.BANDS:
            take_bands(book, command)
        elif kind == commands.BOOK:
            book.emit(events.BOOK, *book_fields(book, command[3]))
        elif kind == commands.SYMBOL:
            if command[3:] != book.listing:
                book.reject("", "", "symbol", _RELISTED)
        elif commands.HALT <= kind <= commands.SSR:
            take_status(book, command)
        else:
            raise ValueError(f"no command of kind {kind} is for one symbol")
        self._after_change(book)

    def _run_without_book(self, kind: i64, command: Command) -> None:
        if kind == commands.MWCB:
            self._trip_breakers(command[3])
        elif kind != commands.CLOCK:
            why = self._list(command) if kind == commands.SYMBOL else _UNLISTED
            if why is not None:
                mpid, id = command[3:5] if kind <= commands.REPLACE else ("", "")
                self._tape.reject(command[2], 0, mpid, id, commands.NAMES[kind], why)

    def _list(self, command: Command) -> Refusal | None:
        why = listing_refusal(command)
        if why is not None or len(self.books) >= MAX_SYMBOLS:
            return why or _FULL
        book = Book(command, self._tape)
        day.begin(book)
        self._adopt(book)
        for level, at in self._todays_breakers():
            trip_breaker(book, level, at)
        self._after_change(book)
        return None

    def _adopt(self, book: Book) -> None:
        self.books[book.sym] = book
        self._unreported.append(book)
        self._timers.file(book)

    def _todays_breakers(self) -> list[tuple[int, int]]:
        return [(level, at) for level, at in self._breakers if self.now < midnight_after(at)]

    def _trip_breakers(self, level: int) -> None:
        if level not in (1, 2, 3):
            raise ValueError(f"there is no circuit breaker of level {level}")
        self._breakers = [*self._todays_breakers(), (level, self.now)][:64]
        for sym in sorted(self.books):
            book = self.books[sym]
            self._touch(book)
            try:
                trip_breaker(book, level, self._tape.now)
            except Exception as error:
                self._quarantine(book, "a market-wide halt", error)
            self._after_change(book)

    def _touch(self, book: Book) -> None:
        """Call this before a book changes."""
        if book.unsaved:
            self._save(book)
        if book.counters.reported:
            book.counters.reported = False
            self._unreported.append(book)

    def _after_change(self, book: Book) -> None:
        if book.publishing:
            day.note_change(book)
        if book.due != book.filed:
            self._timers.file(book)

    # Timers

    def _advance(self, t: i64) -> None:
        """Timers due at or before `t` fire first, each at the time that it was due."""
        tape = self._tape
        if t >= NEVER:
            raise ValueError("a time past the end of the calendar")
        while self._timers.due <= t:
            book = self._timers.first()
            if self._timers.due > tape.now:
                tape.set_time(self._timers.due)
            self._touch(book)
            self._wake(book)
            self._timers.file(book)
        if t > tape.now or not tape.now:
            tape.set_time(t if t > 0 else DEFAULT_START)

    def _wake(self, book: Book) -> None:
        for _attempt in range(2):  # the second is on an emptied book
            try:
                day.run_timers(book)
                return
            except Exception as error:
                self._quarantine(book, "a timer", error)
        book.due = NEVER

    # Faults

    def _contain(self, command: Command, error: Exception, written: list[Event]) -> None:
        sym = command[2] if len(command) > 2 and isinstance(command[2], str) else ""
        book = self.books.get(sym)
        if not self._tape.now:
            self._advance(0)
        if book is None:
            _log.error("a malformed command was rejected: %s", error, extra={"symbol": sym})
            self._tape.reject(sym, 0, "", "", "", MALFORMED)
            return
        self._touch(book)
        answer(book, command, written)
        self._quarantine(book, "a command", error)
        self._after_change(book)

    def _quarantine(self, book: Book, during: str, error: Exception) -> None:
        _log.error("%s is halted by %r in %s", book.sym, error, during, extra={"symbol": book.sym})
        quarantine(book, during, error)

    # Statistics

    def _count(self, book: Book, stamp: i64) -> None:
        counters = book.counters
        counters.commands += 1
        if counters.unstored == 0:
            counters.first_stamp = stamp
            counters.later_ns = 0
            self._unstored.append(book)
        counters.unstored += 1
        counters.later_ns += stamp - counters.first_stamp

    def note_stored(self, now: int) -> None:
        """The events so far were stored at `now`. After a replay, 0 forgets their latency."""
        stored: i64 = now
        for book in self._unstored:
            counters = book.counters
            longest = stored - counters.first_stamp
            if stored and counters.first_stamp and longest > 0:
                counters.latency_count += counters.unstored
                counters.latency_sum_ns += max(0, longest * counters.unstored - counters.later_ns)
                counters.latency_max_ns = max(counters.latency_max_ns, longest)
            counters.unstored = 0
        self._unstored.clear()

    def report(self, changed_only: bool = False) -> list[SymbolStats]:
        books = self._unreported if changed_only else list(self.books.values())
        rows = [stats_of(book) for book in books]
        for book in books:
            book.counters.reported = True
            book.counters.latency_max_ns = 0
        self._unreported = []
        return rows

    def view(self, sym: str, depth: int = 0) -> Event | None:
        """A `book` event that is no part of the record: it repeats the last `seq`."""
        book = self.books.get(sym)
        if book is None:
            return None
        return (events.BOOK, sym, book.seq, self.now, *book_fields(book, depth))

    # Snapshots

    def start_snapshot(self) -> None:
        """Begin a snapshot of this moment. A book is saved just before it next changes."""
        header = snapshots.encode([self.clock, self.now, self._breakers, self.rejects])
        self._snapshot = Snapshot(header, {})
        self._unsaved = list(self.books.values())
        for book in self._unsaved:
            book.unsaved = True

    def continue_snapshot(self, orders: int = 2000) -> Snapshot | None:
        """Save books until about so many orders are done. The last call gives the snapshot."""
        while self._unsaved:
            if orders <= 0:
                return None
            book = self._unsaved.pop()
            if book.unsaved:
                self._save(book)
                orders -= book.live.count + 20  # an empty book costs about as much as 20 orders
        snapshot, self._snapshot = self._snapshot, None
        return snapshot

    def _save(self, book: Book) -> None:
        assert self._snapshot is not None
        self._snapshot.books[book.sym] = snapshots.save_book(book)
        book.unsaved = False

    def snapshot(self) -> Snapshot:
        header = snapshots.encode([self.clock, self.now, self._breakers, self.rejects])
        return Snapshot(
            header, {sym: snapshots.save_book(book) for sym, book in self.books.items()}
        )

    @staticmethod
    def restore(snapshot: Snapshot) -> "Shard":
        clock, now, breakers, rejects = snapshots.decode(snapshot.header, "a shard")
        shard = Shard(clock)
        shard._tape.set_time(now)
        shard._tape.rejects = rejects
        shard._breakers = [(level, at) for level, at in breakers]
        for sym in sorted(snapshot.books):
            shard._adopt(snapshots.load_book(sym, snapshot.books[sym], shard._tape))
        return shard
