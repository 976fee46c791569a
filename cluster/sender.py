"""Sending numbered batches, each of which takes effect once however often it is sent."""

import secrets
import time
from collections.abc import Callable, Mapping
from typing import Final, NamedTuple, Self, TypeVar

from cluster import places, routing
from cluster.connection import Connection, read_layout
from cluster.delivery import Delivery, Overloaded, deliver, finish_deliveries
from cluster.entries import Part, seal
from cluster.layout import FEED, SENDER_PREFIX
from cluster.link import patiently
from shards import codec
from shards.commands import Command
from shards.errors import InputError

__all__ = ["MAX_BATCH", "Overloaded", "Packed", "Sender"]

MAX_BATCH: Final = 10_000
MAX_NUMBER: Final = 2**53  # the server compares numbers as doubles
_NAMELESS_EXPIRY_S: Final = 24 * 3600

T = TypeVar("T")


class Packed(NamedTuple):
    """A batch that has been split and packed by shard, and costs nothing more for each command."""

    generation: int
    needs_feed: bool
    counts: dict[int, int]
    payloads: dict[int, bytes]
    whole: bytes  # only where the parts alone could not be split anew after a resharding

    def commands(self) -> list[Command]:
        packs = [self.whole] if self.whole else self.payloads.values()
        return [command for payload in packs for command in codec.unpack(payload)]


class Sender:
    """One thread's way into a cluster. Its commands for a symbol take effect in the order sent.

    With a `name`, its numbers are remembered for ever, so it can resend after its own restart.
    With `direct`, batches of nothing but orders skip the feed handler.
    """

    def __init__(self, connection: Connection, name: str | None = None, direct: bool = False):
        self.name = name or secrets.token_hex(6)
        self.timeout = connection.timeout
        self._expiry_s = 0 if name else _NAMELESS_EXPIRY_S
        self._layout = connection.layout()
        self._links = [connection.link(server) for server in range(len(self._layout.servers))]
        self._timed = self._layout.clock == "commands"
        self._direct = direct and not self._timed  # the feed's timers must see time move too
        self._places: dict[str, int] = {}
        self._stored = self._number = self._now = 0
        self._in_doubt = True
        self._persist(self._settle)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        for link in self._links:
            link.close()

    @property
    def now(self) -> int:
        """The cluster's time, as far as this sender knows; 0 before any command has set it."""
        return self._now if self._timed else time.time_ns()

    def last_stored(self) -> int:
        self._persist(self._settle)
        return self._stored

    def place(self, weights: Mapping[str, float]) -> dict[str, int]:
        """Choose shards for symbols before listing them, by the load expected of each."""
        found = self._persist(lambda: places.place(self._links[0], self._layout, weights))
        self._places |= found
        return found

    def shard_of(self, sym: str) -> int | None:
        self._persist(lambda: self._find({} if sym in self._places else {sym: False}))
        return self._places.get(sym)

    def pack(self, commands: list[Command]) -> Packed:
        if len(commands) > MAX_BATCH:
            raise InputError(f"a batch holds at most {MAX_BATCH:,} commands")
        if self._timed and commands:
            commands = routing.resolve_times(commands, self._now)
            self._now = commands[-1][1]
        return self._persist(lambda: self._split(commands))

    def send(self, batch: list[Command] | Packed, number: int | None = None) -> int:
        """Store a batch, and give its number. A number that is already stored is not sent again.

        After an error the batch may still take effect, whole: send it again under its number.
        """
        if number is not None and not 0 < number < MAX_NUMBER:
            raise InputError("a batch's number is from 1 to 2**53")
        self._number = max(self._number, number) if number else self._number + 1
        chosen = number or self._number
        if chosen > self._stored:
            packed = batch if isinstance(batch, Packed) else self.pack(batch)
            self._persist(lambda: self._deliver(packed, chosen))
        return chosen

    def _deliver(self, packed: Packed, number: int) -> None:
        if self._in_doubt:
            self._settle()
            if number <= self._stored:
                return
        if packed.generation != self._layout.generation:
            packed = self._split(packed.commands())
        parts = [
            (shard, count, seal(Part(self.name, number, len(packed.counts), count, 0, payload)))
            for (shard, count), payload in zip(
                packed.counts.items(), packed.payloads.values(), strict=True
            )
        ]
        direct = self._direct and not packed.needs_feed
        delivery = Delivery(packed.generation, self.name, number, self._expiry_s, direct, parts)
        self._in_doubt = True
        deliver(self._links, self._layout, delivery)
        self._in_doubt = False
        self._stored = number

    def _split(self, commands: list[Command]) -> Packed:
        self._find(routing.unplaced(commands, self._places))
        split = routing.split(commands, self._places, self._layout.shards)
        parts = {shard: part for shard, part in enumerate(split) if part} or {0: []}
        counts = {shard: len(part) for shard, part in parts.items()}
        # A command that went to every shard can be told from its copies only in the whole batch.
        copied = sum(counts.values()) > len(commands)
        return Packed(
            self._layout.generation,
            routing.needs_feed(commands),
            counts,
            {shard: codec.pack(part) for shard, part in parts.items()},
            codec.pack(commands) if copied else b"",
        )

    def _find(self, unplaced: dict[str, bool]) -> None:
        if listed := {sym: 1.0 for sym, is_listed in unplaced.items() if is_listed}:
            self._places |= places.place(self._links[0], self._layout, listed)
        if others := unplaced.keys() - listed.keys():
            self._places |= places.look_up(self._links[0], self._layout.generation, others)

    def _settle(self) -> None:
        """Learn what has been stored under this name, and finish it if it was cut short."""
        finish_deliveries(self._links, self._layout, self.name)
        for server, link in enumerate(self._links):
            states = [self._layout.stream(k, FEED).state for k in self._layout.shards_on(server)]
            number, *times = link.call_all(
                [
                    ("HGET", SENDER_PREFIX + self.name, "number"),
                    *[("HGET", state, "now") for state in states if not self._now],
                ]
            )
            self._stored = max(self._stored, int(number or 0))
            self._now = max([self._now, *(int(now or 0) for now in times)])
        self._number = max(self._number, self._stored)
        self._in_doubt = False

    def _persist(self, action: Callable[[], T]) -> T:
        def attempt() -> T:
            try:
                return action()
            except places.Moved:
                layout = read_layout(self._links[0])
                if layout.generation == self._layout.generation:
                    raise
                self._layout, self._places = layout, {}
                return action()

        return patiently(attempt, self.timeout)
