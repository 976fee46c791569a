"""What a client needs of an exchange, and the exchange that lives in the caller's process."""

import threading
from collections.abc import Iterator
from typing import Protocol

from feed.exchange import Exchange
from shards.commands import Command
from shards.events import Event
from shards.times import DEFAULT_START


class Tail(Protocol):
    """A reader's place among an exchange's events."""

    def read(self, timeout: float) -> list[Event]:
        """Wait up to `timeout` seconds for more. It may come back early, with nothing."""

    def stored(self) -> Iterator[list[Event]]:
        """What is there already, in pieces. Stopping early skips nothing."""

    def close(self) -> None: ...


class Transport(Protocol):
    def id_prefix(self) -> str:
        """What sets the order ids made up on this line apart from any other line's."""

    def now(self) -> int: ...

    def keeps_own_time(self) -> bool:
        """Whether time comes from the wall, and not from commands."""

    def send(self, commands: list[Command]) -> list[Event]:
        """Have the commands take effect once, and return the events that they caused."""

    def tail(self, sym: str | None, from_start: bool) -> Tail:
        """`sym` is a hint: events of other symbols may come too."""

    def close(self) -> None: ...


class InProcess:
    """The cluster's own feed handler and shard, on the commands' clock. It keeps every event."""

    def __init__(self) -> None:
        self._exchange = Exchange("commands")
        self.events: list[Event] = []
        self.grown = threading.Condition()

    def id_prefix(self) -> str:
        return "#"  # the only line, and a test's ids should be the same each run

    def now(self) -> int:
        return self._exchange.shard.now or DEFAULT_START

    def keeps_own_time(self) -> bool:
        return False

    def send(self, commands: list[Command]) -> list[Event]:
        with self.grown:
            events = self._exchange.apply(commands)
            self.events += events
            self.grown.notify_all()
        return events

    def tail(self, sym: str | None, from_start: bool) -> Tail:
        return _ListTail(self, 0 if from_start else len(self.events))

    def close(self) -> None:
        """There is nothing to let go of: another firm's client may still be using it."""


class _ListTail:
    def __init__(self, source: InProcess, index: int) -> None:
        self._source, self._index = source, index

    def read(self, timeout: float) -> list[Event]:
        source = self._source
        with source.grown:
            source.grown.wait_for(lambda: len(source.events) > self._index, timeout)
            events = source.events[self._index :]
        self._index += len(events)
        return events

    def stored(self) -> Iterator[list[Event]]:
        yield self.read(0)

    def close(self) -> None:
        """A place in a list holds nothing open."""
