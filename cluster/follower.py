"""Following the events of every shard, from any position, through restarts and reshardings."""

import heapq
import time
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple, Self

from cluster.connection import Connection
from cluster.entries import Entry, entries_of, entry_id, open_entry
from cluster.history import PAGE_ENTRIES, History
from cluster.layout import EVENTS, Stream
from cluster.link import BLOCK_MS, RETRY_PAUSE_S, Link, Unreachable, first_ready
from shards import codec
from shards.errors import InputError
from shards.events import Event


class Position(NamedTuple):
    generation: int
    indexes: tuple[int, ...]  # the last receipt read from each shard


class Receipt(NamedTuple):
    """What one shard made of its part of one batch."""

    shard: int
    index: int  # type: ignore[assignment]
    stamp: int
    sender: str
    number: int
    parts: int
    count: int  # type: ignore[assignment]
    payload: bytes

    def events(self) -> list[Event]:
        return codec.unpack(self.payload)


def _receipt(shard: int, key: str, entry: Entry) -> Receipt:
    index, stamp, _ = entry
    part = open_entry(entry, key)
    return Receipt(
        shard, index, stamp, part.sender, part.number, part.parts, part.count, part.payload
    )


class Follower:
    """One thread's view of the events. The cluster keeps nothing for it, so it can stall nobody."""

    def __init__(
        self, connection: Connection, start: Literal["start", "end"] | Position = "end"
    ) -> None:
        self.timeout = connection.timeout
        self._history = History(connection)
        self._links = [connection.link(server) for server in range(len(self._history.links))]
        self._reading: set[Link] = set()
        self._failing_since: float | None = None
        ends = self._history.ends()
        if start == "start":
            self._enter(0)
        elif start == "end":
            self._enter(len(ends) - 1, ends[-1])
        else:
            generation, indexes = start
            if generation >= len(ends) or len(indexes) != len(ends[generation]):
                raise InputError(f"{start} is not a position in this cluster")
            self._enter(generation, indexes)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._hang_up()
        self._history.close()

    @property
    def position(self) -> Position:
        return Position(self._generation, tuple(self._indexes))

    def read(self, timeout: float = 1.0) -> list[Receipt]:
        """The next receipts, in order for each shard; none if `timeout` passes first."""
        deadline = time.monotonic() + timeout
        while True:
            try:
                if receipts := self._poll(max(0.0, deadline - time.monotonic())):
                    return receipts
            except Unreachable as error:
                self._hang_up()
                self._failing_since = self._failing_since or time.monotonic()
                if time.monotonic() - self._failing_since >= self.timeout:
                    raise Unreachable(f"{error} (gave up after {self.timeout:g} s)") from None
                time.sleep(min(RETRY_PAUSE_S, timeout))
            if time.monotonic() >= deadline:
                return []

    def stored(self) -> Iterator[Receipt]:
        """Every receipt from here to the present end, in the order that the batches came in."""
        self._hang_up()
        for generation, ends in list(enumerate(self._history.ends()))[self._generation :]:
            if generation != self._generation:
                self._enter(generation)
            shards = [self._stored_by(shard, end) for shard, end in enumerate(ends)]
            for receipt in heapq.merge(*shards, key=lambda receipt: receipt.stamp):
                self._indexes[receipt.shard] = receipt.index
                yield receipt

    def _stored_by(self, shard: int, end: int) -> Iterator[Receipt]:
        stream = Stream(self._generation, shard, EVENTS)
        for entry in self._history.entries(stream, self._indexes[shard], end):
            yield _receipt(shard, stream.key, entry)

    def _enter(self, generation: int, indexes: Iterable[int] = ()) -> None:
        self._hang_up()
        shards = self._history.layout.shards_in(generation)
        self._generation = generation
        self._indexes = list(indexes) or [0] * shards
        self._keys = [Stream(generation, shard, EVENTS).key for shard in range(shards)]
        self._shards = {key.encode(): shard for shard, key in enumerate(self._keys)}

    def _hang_up(self) -> None:
        self._reading.clear()
        for link in self._links:
            link.close()

    def _poll(self, timeout: float) -> list[Receipt]:
        layout = self._history.layout
        if self._generation < layout.generation:
            return self._read_past(layout.past[self._generation])
        links = self._links[: layout.shards]
        for server, link in enumerate(links):
            if link not in self._reading:
                self._ask(link, layout.shards_on(server))
        timeout = min(timeout, BLOCK_MS / 1000)
        if len(links) > 1:
            first_ready(links, timeout)
            timeout = 0
        answered = [link for link in links if link.ready(timeout)]
        if not answered:
            return []
        self._reading.difference_update(answered)
        pages = {
            self._shards[key]: entries_of(rows)
            for link in answered
            for key, rows in link.reply() or ()
        }
        if not pages:
            self._history.refresh()  # quiet streams may be those of a past generation
        return self._take(pages)

    def _ask(self, link: Link, shards: range) -> None:
        link.send(
            (
                *("XREAD", "COUNT", PAGE_ENTRIES, "BLOCK", BLOCK_MS, "STREAMS"),
                *[self._keys[shard] for shard in shards],
                *[entry_id(self._indexes[shard]) for shard in shards],
            )
        )
        self._reading.add(link)

    def _read_past(self, ends: tuple[int, ...]) -> list[Receipt]:
        behind = [shard for shard, end in enumerate(ends) if self._indexes[shard] < end]
        if not behind:
            self._enter(self._generation + 1)
        return self._take({shard: [] for shard in behind})

    def _take(self, pages: dict[int, list[Entry]]) -> list[Receipt]:
        """Nothing moves until every page is in hand, so that a failure here skips nothing."""
        for shard, page in pages.items():
            if not page or page[0].position != self._indexes[shard] + 1:
                stream = Stream(self._generation, shard, EVENTS)
                pages[shard] = self._history.read(stream, self._indexes[shard])
        receipts = [
            _receipt(shard, self._keys[shard], entry)
            for shard, page in pages.items()
            for entry in page
        ]
        for shard, page in pages.items():
            self._indexes[shard] = page[-1].position
        self._failing_since = None
        return receipts


class Gatherer:
    """Puts one sender's receipts back together into whole batches."""

    def __init__(self, sender: str) -> None:
        self._sender = sender
        self._partial: dict[int, list[Receipt]] = {}

    def add(self, receipts: Iterable[Receipt]) -> list[tuple[int, list[Receipt]]]:
        """The batches that these receipts complete, by number."""
        complete = []
        for receipt in receipts:
            if receipt.sender == self._sender:
                gathered = self._partial.setdefault(receipt.number, [])
                gathered.append(receipt)
                if len(gathered) == receipt.parts:
                    complete.append((receipt.number, self._partial.pop(receipt.number)))
        return complete
