"""The feed handler: a pure state machine that stands in front of a shard."""

from typing import Final

import msgspec
from sortedcontainers import SortedList

from feed.luld import BandTracker, hours_from
from shards.commands import (
    HALT,
    OPENING_PRINT,
    PRINT,
    QUOTE,
    RESUME,
    SYMBOL,
    Command,
    bands,
    clock,
)
from shards.errors import CurbError
from shards.limits import MAX_SYMBOLS
from shards.market_data import listing_refusal, print_refusal, quote_refusal
from shards.montage import Montage
from shards.snapshots import Snapshot
from shards.times import DEFAULT_START, NEVER

SNAPSHOT_VERSION: Final = 1


class Listing:
    """What the feed knows of one symbol."""

    def __init__(self, sym: str, tracker: BandTracker | None) -> None:
        self.sym = sym
        self.tracker = tracker  # none without a tier
        self.montage = Montage()

    def save(self) -> bytes:
        tracker = None if self.tracker is None else self.tracker.save()
        return msgspec.msgpack.encode([tracker, self.montage.save()])

    @staticmethod
    def load(sym: str, saved: bytes) -> "Listing":
        tracker, quotes = msgspec.msgpack.decode(saved)
        listing = Listing(sym, None if tracker is None else BandTracker.load(tracker))
        listing.montage.load(quotes)
        return listing


class FeedHandler:
    """Passes commands on in their order, less quotes that change nothing, plus computed bands.

    What a book would refuse is passed on and otherwise ignored, so the sender hears of it.
    """

    def __init__(self, clock: str = "commands") -> None:
        self.clock = clock
        self.now = 0
        self.listings: dict[str, Listing] = {}
        self._stamped = clock != "commands"
        self._always_open = clock == "open"
        self._timers: SortedList[tuple[int, str]] = SortedList()
        self._next_due = NEVER

    def next_due(self) -> int:
        return self._next_due

    def apply(self, commands: list[Command], stamp: int = 0) -> list[Command]:
        """`stamp` is the batch's time, unless the clock is the commands' own."""
        passed: list[Command] = []
        if self._stamped:
            self._advance(stamp, passed)
        dropped = False
        for command in commands:
            try:
                dropped = not self._take(command, passed)
            except (TypeError, ValueError, IndexError, OverflowError):
                # Not in a form that Curb writes. The shard says so; raising would stop the feed.
                dropped = False
                passed.append(command)
        if dropped and not self._stamped:
            passed.append(clock(self.now))  # the quote told the time, if nothing else
        return passed

    def _take(self, command: Command, passed: list[Command]) -> bool:
        """Pass the command on, with any bands that are due before it or follow from it."""
        kind: int = command[0]
        t: int = command[1]
        if not self._stamped and (t != self.now or not t):
            self._advance(t, passed)
            if t != self.now:
                command = (kind, self.now, *command[2:])
        changed: Listing | None = None
        if kind == QUOTE:
            if self._repeats(command):
                return False
        elif kind == PRINT:
            changed = self._take_print(command)
        elif kind == SYMBOL:
            changed = self._list(command)
        elif kind in (HALT, RESUME):
            changed = self.listings.get(command[2])
            if changed is not None and changed.tracker is not None:
                changed.tracker.forget_prints()
        passed.append(command)
        if changed is not None:
            self._review(changed, passed)
        return True

    def _advance(self, t: int, passed: list[Command]) -> None:
        if t >= NEVER:
            raise ValueError("a time past the end of the calendar")
        while self._next_due <= t:
            due, sym = self._timers[0]
            self.now = max(self.now, due)
            self._review(self.listings[sym], passed)
        self.now = max(self.now, t) or DEFAULT_START

    def _repeats(self, quote: Command) -> bool:
        listing = self.listings.get(quote[2])
        if listing is None or quote_refusal(listing.montage, quote) is not None:
            return False
        return not listing.montage.update(quote[3], quote[4], quote[5], quote[6], quote[7])

    def _list(self, command: Command) -> Listing | None:
        sym: str = command[2]
        prev_close: int = command[3]
        tier: int = command[9]
        if sym in self.listings or len(self.listings) >= MAX_SYMBOLS:
            return None
        if listing_refusal(command) is None:
            hours = hours_from(self.now, self._always_open)
            self.listings[sym] = Listing(
                sym, BandTracker(tier, prev_close, hours) if tier else None
            )
        return self.listings.get(sym)

    def _take_print(self, command: Command) -> Listing | None:
        listing = self.listings.get(command[2])
        if listing is None or listing.tracker is None or print_refusal(command) is not None:
            return None
        listing.tracker.add_print(self.now, command[3], command[5] == OPENING_PRINT)
        return listing

    def _review(self, listing: Listing, passed: list[Command]) -> None:
        """Send the symbol's bands if they have changed, and set its timer."""
        tracker = listing.tracker
        if tracker is None:
            return
        was_due = tracker.due
        if self.now >= tracker.hours.ends:
            tracker.next_day(hours_from(self.now, self._always_open))
        if tracker.advance(self.now):
            lower, upper = tracker.bands
            passed.append(bands(listing.sym, lower, upper, t=self.now, computed=True))
        if tracker.due != was_due:
            self._timers.discard((was_due, listing.sym))
            self._set_timer(tracker.due, listing.sym)

    def _set_timer(self, due: int, sym: str) -> None:
        self._timers.add((due, sym))
        self._next_due = self._timers[0][0]

    def snapshot(self) -> Snapshot:
        """To reshard, bring the handlers to one time and regroup `books` under any header."""
        header = msgspec.msgpack.encode([SNAPSHOT_VERSION, self.clock, self.now])
        return Snapshot(header, {sym: listing.save() for sym, listing in self.listings.items()})

    @staticmethod
    def restore(snapshot: Snapshot) -> "FeedHandler":
        header = msgspec.msgpack.decode(snapshot.header)
        if header[0] != SNAPSHOT_VERSION:
            raise CurbError(
                f"the feed's snapshot is of version {header[0]}, "
                f"and this release reads version {SNAPSHOT_VERSION}"
            )
        handler = FeedHandler(header[1])
        handler.now = header[2]
        for sym, saved in snapshot.books.items():
            listing = handler.listings[sym] = Listing.load(sym, saved)
            if listing.tracker is not None:
                handler._set_timer(listing.tracker.due, sym)
        return handler
