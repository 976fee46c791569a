"""A state machine between two streams: a shard's books, or its part of the feed handler.

A stage reads entries, and writes one entry for each. What it writes and how far it has read are
stored in one step, which Redis takes from the stage's newest incarnation only. So after a crash
the next incarnation replays up to that position, in silence, and carries on.
"""

import time
from collections.abc import Callable, Iterator
from itertools import count
from typing import Any, Final

from cluster import scripts, snapshots
from cluster.entries import Damaged, Entry, Part, entries_of, entry_id, open_entry, seal
from cluster.layout import FEED, Stream
from cluster.link import Link, Request
from feed.handler import FeedHandler
from shards import codec, commands
from shards.commands import Command
from shards.errors import CurbError, InputError
from shards.shard import Shard
from shards.snapshots import Snapshot

READ_ENTRIES: Final = 64
# Until a snapshot is taken, Redis must keep the stream since the one before.
SNAPSHOT_BYTES: Final = 32 << 20
SNAPSHOT_AGE_S: Final = 60.0
_SAVING_STEP_ORDERS: Final = 300  # no command is answered during a step
_ENTRY_OVERHEAD_S: Final = 20e-6  # to fetch an entry again, over the time to apply it


class Deposed(Exception):
    """Redis refuses this incarnation's writes, so it must end and leave the work to the next."""


def check(verdict: bytes) -> bytes:
    if verdict in (b"fenced", b"diverged"):
        raise Deposed(verdict.decode())
    return verdict


def depose(link: Link, stream: Stream) -> int:
    """Fence off whoever reads this stream, and give the incarnation that may take over."""
    incarnation, _ = link.call_all(
        [("HINCRBY", stream.state, "incarnation", 1), ("HDEL", stream.state, "beat_at")]
    )
    return int(incarnation)


class Stage:
    def __init__(self, stream: Stream, incarnation: int, clock: str) -> None:
        self.stream = stream
        self.key = stream.key
        self.fence = (self.key, incarnation)  # the first arguments of every script that it runs
        self._incarnation = incarnation
        self._output = stream.downstream.key
        self._is_feed = stream.kind == FEED
        self.machine: Shard | FeedHandler = FeedHandler(clock) if self._is_feed else Shard(clock)
        self.position = self._committed = self._stamp = 0
        self._written: list[Any] = []  # stamp, entry, stamp, entry: not yet committed
        self._given = 0
        self.taken = 0  # commands applied and not yet committed
        self._saving: Iterator[Request | None] | None = None
        self._saved = 0
        self._saved_at = time.monotonic()
        self._saving_cost_s = self._replay_cost_s = 0.0
        self._replay_bytes = 0

    def recover(self, link: Link, pulse: Callable[[], None] = lambda: None) -> None:
        """Load the snapshot and replay what was committed since. If cut short, call it again."""
        committed = int(link.call("HGET", self.stream.state, "position") or 0)
        if not self.position and (found := snapshots.load(link, self.stream)):
            try:
                self.machine = type(self.machine).restore(found[1])
            except (CurbError, InputError) as error:
                raise Damaged(f"{self.stream.snapshot}: {error}") from None
            self.position = self._saved = found[0]
        while self.position < committed:
            for entry in self.read(link, committed, required=True):
                self._run(entry)
                pulse()
        self._committed = self.position
        if isinstance(self.machine, Shard):
            self.machine.note_stored(0)  # those commands were answered long ago

    def read(self, link: Link, end: int | None = None, required: bool = False) -> list[Entry]:
        span = entry_id(self.position + 1), "+" if end is None else entry_id(end)
        entries = entries_of(link.call("XRANGE", self.key, *span, "COUNT", READ_ENTRIES))
        if required and not entries:
            raise Damaged(f"{self.key} lacks entry {self.position + 1}")
        return entries

    def apply(self, entry: Entry) -> int:
        """Work one entry, hold what comes of it for `commit`, and give its count of commands."""
        part, batch, results = self._run(entry)
        size = len(results) if self._is_feed else part.count
        payload = part.payload if self._is_feed and results == batch else codec.pack(results)
        data = seal(Part(part.sender, part.number, part.parts, size, self._incarnation, payload))
        # The journal's stamp is the time of entering it; events carry that same stamp on.
        self._written += ("" if self._is_feed else entry.stamp, data)
        self._given += size if self._is_feed else 0
        self.taken += part.count
        return part.count

    def _run(self, entry: Entry) -> tuple[Part, list[Command], list[Any]]:
        if entry.position != self.position + 1:
            raise Damaged(f"{self.key} lacks entry {self.position + 1}")
        began = time.thread_time()
        part = open_entry(entry, self.key)
        batch = codec.unpack(part.payload)
        results = self.machine.apply(batch, entry.stamp)
        self.position, self._stamp = entry.position, entry.stamp
        self._replay_cost_s += time.thread_time() - began + _ENTRY_OVERHEAD_S
        self._replay_bytes += len(entry.data)
        return part, batch, results

    @property
    def has_uncommitted(self) -> bool:
        return self.position != self._committed

    def commit_request(self, link: Link) -> Request:
        """Sending this twice is harmless. Pass its answer to `confirm`."""
        books = len(self.machine.books) if isinstance(self.machine, Shard) else 0
        return link.script(
            scripts.COMMIT,
            *(*self.fence, self._committed, self.position, self.taken, self._given),
            *(self.machine.now, books, self._output, *self._written),
        )

    def confirm(self, verdict: bytes) -> None:
        check(verdict)
        self._committed = self.position
        self._written.clear()
        self.taken = self._given = 0

    def commit(self, link: Link) -> None:
        self.confirm(link.call(*self.commit_request(link)))

    def work_off(self, link: Link) -> None:
        """Apply and commit all that waits, for a caller that has no loop of its own."""
        while entries := self.read(link):
            for entry in entries:
                self.apply(entry)
            self.commit(link)

    def rejoin(self, link: Link) -> None:
        """A server that does not sync every write may come back without some that were read."""
        last = entry_id(self.position)
        stored, rows = link.call_all(
            [("HGET", self.stream.state, "position"), ("XRANGE", self.key, last, last)]
        )
        stamps = [entry.stamp for entry in entries_of(rows)]
        if int(stored or 0) < self._committed or (self._stamp and stamps != [self._stamp]):
            raise Deposed("diverged")
        if self.is_saving:  # a piece may have gone missing
            self._saving, self._saved, self._replay_bytes = None, -1, SNAPSHOT_BYTES

    def tick(self, link: Link, stamp: int | None = None) -> None:
        """Move wall time on through the stream, so that a replay fires timers where they fired."""
        entry = seal(Part("", 0, 1, 1, self._incarnation, codec.pack([commands.clock(0)])))
        check(link.run(scripts.TICK, *self.fence, stamp or "", entry))

    def wants_snapshot(self, after_s: float) -> bool:
        """Bound the time that a replay takes, but spend under a third of the time saving."""
        return self.position != self._saved and (
            self._replay_cost_s >= max(after_s, 2 * self._saving_cost_s)
            or self._replay_bytes >= SNAPSHOT_BYTES
            or time.monotonic() - self._saved_at >= SNAPSHOT_AGE_S
        )

    @property
    def is_saving(self) -> bool:
        return self._saving is not None

    def save_some(self, link: Link) -> None:
        """One short step of a snapshot, between batches and with nothing uncommitted."""
        began = time.thread_time()
        self._saving = self._saving or self._saving_steps(link)
        step = next(self._saving, ())
        self._saving_cost_s += time.thread_time() - began
        if step == ():
            self._saving = None
        elif step is not None:
            check(link.call(*step))

    def _saving_steps(self, link: Link) -> Iterator[Request | None]:
        position = self._saved = self.position
        self._saved_at = time.monotonic()
        self._saving_cost_s = self._replay_cost_s = self._replay_bytes = 0
        if isinstance(self.machine, Shard):
            self.machine.start_snapshot()
            while (snapshot := self.machine.continue_snapshot(_SAVING_STEP_ORDERS)) is None:
                yield None
        else:
            snapshot = self.machine.snapshot()
        yield from self.saving_requests(link, snapshot, position)

    def saving_requests(self, link: Link, snapshot: Snapshot, position: int) -> Iterator[Request]:
        for index, (piece, last) in zip(count(), snapshots.pieces(snapshot)):
            yield link.script(scripts.SAVE_PIECE, *self.fence, position, index, int(last), piece)

    def save(self, link: Link) -> None:
        """Finish any snapshot that is under way, and bring it up to date."""
        while self.is_saving or self.position != self._saved:
            self.save_some(link)
