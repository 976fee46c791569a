"""The load of a drill, and the account that is kept of it from outside the cluster."""

import threading
import time
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Final

from cluster.connection import Connection
from cluster.follower import Follower, Receipt
from cluster.sender import Sender
from feed.exchange import Exchange
from ops.market.flow import Market
from ops.market.listings import make_listings
from ops.market.mix import read_mix
from shards import codec, commands
from shards.commands import Command
from shards.errors import CurbError
from shards.events import Event
from shards.times import DEFAULT_START, MILLISECOND

_BATCHES_PER_S: Final = 50
_STEP_NS: Final = 7 * MILLISECOND  # of the market's time for each batch


class Record:
    """A fingerprint of each event, by symbol and seq."""

    def __init__(self) -> None:
        self.events: dict[tuple[str, int], int] = {}
        self.repeated = 0

    def add(self, events: Iterable[Event]) -> None:
        for event in events:
            self.repeated += event[1:3] in self.events
            self.events[event[1:3]] = hash(codec.pack([event]))

    def lacks(self, other: "Record") -> int:
        return len(other.events.keys() - self.events.keys())

    def differs_from(self, other: "Record") -> int:
        return sum(other.events.get(key) != mark for key, mark in self.events.items())


class Traffic:
    """One client that sends a made-up market, and one that follows every event."""

    def __init__(self, connection: Connection, symbols: int, rate: int, seed: int) -> None:
        mix = read_mix()
        self._market = Market(make_listings(symbols, mix), mix, seed)
        self._batch = max(1, rate // _BATCHES_PER_S)
        self._follower = Follower(connection, "start")
        self._sender = Sender(connection, direct=True)
        # Only on the commands' own clock do the same commands give the same events.
        self._twin = Exchange() if connection.layout().clock == "commands" else None
        self.expected = Record() if self._twin else None
        self.seen = Record()
        self.commands = self.answered = 0
        self._receipts: Counter[int] = Counter()
        self._parts: dict[int, int] = {}
        self._batches = 0
        self._error: CurbError | None = None
        self._sending, self._following = True, True
        self._threads = [
            threading.Thread(target=self._guard, args=(job,), daemon=True)
            for job in (self._send, self._follow)
        ]
        for thread in self._threads:
            thread.start()

    def check(self) -> None:
        if self._error is not None:
            raise self._error

    def finish(self, timeout: float) -> None:
        """Stop sending, and wait until every batch is answered or no more answers come."""
        self._sending = False
        self._threads[0].join()
        answered, deadline = -1, 0.0
        while self.answered < self._batches and (
            answered != self.answered or time.monotonic() < deadline
        ):
            if answered != self.answered:
                answered, deadline = self.answered, time.monotonic() + timeout
            time.sleep(0.05)
        self.stop()
        self._threads[1].join()
        self.check()

    def stop(self) -> None:
        self._sending = self._following = False

    @property
    def unanswered_batches(self) -> int:
        return self._batches - self.answered

    @property
    def repeated_batches(self) -> int:
        return sum(count > self._parts[number] for number, count in self._receipts.items())

    def _guard(self, job: Callable[[], None]) -> None:
        try:
            job()
        except CurbError as error:
            self._error = error

    def _send(self) -> None:
        with self._sender:
            now = DEFAULT_START
            opening = self._market.opening(now)
            for start in range(0, len(opening), 1000):
                self._submit(opening[start : start + 1000], now)
            while self._sending:
                due = time.monotonic() + 1 / _BATCHES_PER_S
                now += _STEP_NS
                batch = self._market.take(self._batch, now)
                if self._twin:
                    self._submit(batch, now)
                else:  # orders alone go straight to the journals, which must be drilled too
                    self._submit([one for one in batch if one[0] > commands.REPLACE], now)
                    self._submit([one for one in batch if one[0] <= commands.REPLACE], now)
                time.sleep(max(0.0, due - time.monotonic()))

    def _submit(self, batch: list[Command], now: int) -> None:
        self.commands += len(batch)
        if self._twin and self.expected:
            batch = [*batch, commands.clock(now)]
            self.expected.add(self._twin.apply(batch))
        self._batches = self._sender.send(batch)

    def _follow(self) -> None:
        with self._follower:
            while self._following:
                for receipt in self._follower.read(0.1):
                    self._note(receipt)

    def _note(self, receipt: Receipt) -> None:
        self.seen.add(receipt.events())
        if receipt.sender:
            self._parts[receipt.number] = receipt.parts
            self._receipts[receipt.number] += 1
            self.answered += self._receipts[receipt.number] == receipt.parts
