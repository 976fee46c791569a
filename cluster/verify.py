"""Replaying every journal from its first entry, and comparing the result with the stored events."""

from collections.abc import Callable
from contextlib import closing
from functools import partial
from itertools import zip_longest

import msgspec

from cluster import places, snapshots
from cluster.connection import Connection
from cluster.entries import open_entry
from cluster.history import History
from cluster.layout import JOURNAL, Stream
from cluster.link import patiently
from shards import codec
from shards.errors import CurbError
from shards.events import Event, render
from shards.shard import Shard
from shards.snapshots import Snapshot


class Verified(msgspec.Struct):
    generations: int = 0
    batches: int = 0
    commands: int = 0
    events: int = 0


def verify(
    connection: Connection, progress: Callable[[int, int], None] = lambda done, total: None
) -> Verified:
    """Trusts no snapshot: books cross a resharding as this replay has made them."""
    with closing(History(connection)) as history:
        generations = history.ends()
        tally = Verified(len(generations))
        total = sum(map(sum, generations))
        saved: list[Snapshot] = []
        for generation, ends in enumerate(generations):
            starts: list[Snapshot] = []
            if generation:
                look_up = partial(places.all_places, history.links[0], generation)
                placed = patiently(look_up, connection.timeout)
                starts, saved = snapshots.regroup(saved, placed, len(ends)), []
            for number, end in enumerate(ends):
                shard = Shard.restore(starts[number]) if starts else Shard(history.layout.clock)
                journal = Stream(generation, number, JOURNAL)
                _replay(history, journal, end, shard, tally, lambda: progress(tally.batches, total))
                if generation + 1 < len(generations):
                    saved.append(shard.snapshot())
    return tally


def _replay(
    history: History,
    journal: Stream,
    end: int,
    shard: Shard,
    tally: Verified,
    progress: Callable[[], None],
) -> None:
    results = journal.downstream
    if history.archive is not None:
        history.archive.audit(journal)
        history.archive.audit(results)
    writer = 0
    pairs = zip(history.entries(journal, 0, end), history.entries(results, 0, end), strict=True)
    for entry, result in pairs:
        sent, stored = open_entry(entry, journal.key), open_entry(result, results.key)
        where = f"shard {journal.shard}, generation {journal.generation}, entry {entry.position}"
        if (sent.sender, sent.number, entry.stamp) != (stored.sender, stored.number, result.stamp):
            raise CurbError(f"{where}: the stored events answer another batch than the journal's")
        if stored.writer < writer:
            raise CurbError(f"{where}: incarnation {stored.writer} wrote after {writer} had")
        writer = stored.writer
        events = shard.apply(codec.unpack(sent.payload), entry.stamp)
        if (payload := codec.pack(events)) != stored.payload:
            for replayed, kept in zip_longest(codec.unpack(payload), codec.unpack(stored.payload)):
                if replayed != kept:
                    raise CurbError(f"{where}: stored {_show(kept)}, replayed {_show(replayed)}")
        tally.batches += 1
        tally.commands += sent.count
        tally.events += len(events)
        progress()


def _show(event: Event | None) -> str:
    return "nothing" if event is None else msgspec.json.encode(render(event)).decode()
