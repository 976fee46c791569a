"""Moving books, whole, onto another number of shards, while no actor runs.

The new generation is built beside the old one, and replaces it when the layout is written. A
crash before that leaves the old generation as it was; senders wait in either case.
"""

import time
from collections.abc import Iterator, Sequence

import msgspec

from cluster import places, snapshots
from cluster.archiver import Archiver
from cluster.delivery import finish_deliveries
from cluster.layout import GATE, JOURNAL, LAYOUT, SENDER_PREFIX, STAGES, Layout, places_key
from cluster.link import Link
from cluster.stage import Stage, check, depose
from shards.shard import Shard


def reshard(links: Sequence[Link], old: Layout, wanted: Layout, archiver: Archiver) -> Layout:
    for link in links:
        link.call("HDEL", GATE, "generation")
    finish_deliveries(links, old, forced=True)
    drained = {kind: _drain(links, old, kind) for kind in STAGES}  # the feed first
    archiver.drain()
    ends = tuple(stage.position for stage in drained[JOURNAL])
    new = msgspec.structs.replace(wanted, past=(*old.past, ends))

    forget_generation(links, new.generation)  # of an attempt that was cut short
    key = places_key(new.generation)
    links[0].call("UNLINK", key, f"{key}:loads")
    places.pin(links[0], new)
    places.place(links[0], new, _weights(drained[JOURNAL]), forced=True)
    placed = places.all_places(links[0], new.generation)
    for kind, stages in drained.items():
        saved = [stage.machine.snapshot() for stage in stages]
        for shard, snapshot in enumerate(snapshots.regroup(saved, placed, new.shards)):
            link, stream = links[new.server_of(shard)], new.stream(shard, kind)
            stage = Stage(stream, depose(link, stream), new.clock)
            for request in stage.saving_requests(link, snapshot, 0):
                check(link.call(*request))
            link.call(
                "HSET", stream.state, "now", stages[0].machine.now, "books", len(snapshot.books)
            )
    _share_numbers(links)
    links[0].call("SET", LAYOUT, msgspec.json.encode(new))
    return new


def forget_generation(links: Sequence[Link], generation: int) -> None:
    for link in links:
        for key in _keys(link, f"curb:{generation}:*"):
            link.call("UNLINK", key)


def _drain(links: Sequence[Link], layout: Layout, kind: str) -> list[Stage]:
    """Work off everything that was sent, and leave every shard at one time."""
    stages = []
    for shard in range(layout.shards):
        link, stream = links[layout.server_of(shard)], layout.stream(shard, kind)
        stage = Stage(stream, depose(link, stream), layout.clock)
        stage.recover(link)
        stage.work_off(link)
        stages.append((link, stage))
    if layout.clock != "commands":  # there, each batch that moved time has told every shard
        now = max(time.time_ns(), *(stage.machine.now for _, stage in stages))
        for link, stage in stages:
            stage.tick(link, now)
            stage.work_off(link)
    return [stage for _, stage in stages]


def _weights(stages: list[Stage]) -> dict[str, float]:
    """Each symbol's share of the commands so far, with a mean of 1, which a new listing gets."""
    shards = [stage.machine for stage in stages if isinstance(stage.machine, Shard)]
    counts = {row.sym: row.commands + 1 for shard in shards for row in shard.report()}
    total = sum(counts.values())
    return {sym: count * len(counts) / total for sym, count in counts.items()}


def _share_numbers(links: Sequence[Link]) -> None:
    """A batch that is sent again may now go to a server that never saw it."""
    for link in links if len(links) > 1 else ():
        for key in _keys(link, f"{SENDER_PREFIX}*"):
            number, expiry_s = link.call_all([("HGET", key, "number"), ("TTL", key)])
            for other in links:
                if int(other.call("HGET", key, "number") or 0) < int(number or 0):
                    other.call("HSET", key, "number", number)
                    if expiry_s > 0:
                        other.call("EXPIRE", key, expiry_s)


def _keys(link: Link, pattern: str) -> Iterator[bytes]:
    cursor = None
    while cursor != b"0":
        cursor, keys = link.call("SCAN", cursor or 0, "MATCH", pattern, "COUNT", 1000)
        yield from keys
