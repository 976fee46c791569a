"""A read-only look at a running cluster. It reads Redis alone, so it never holds up matching."""

from contextlib import suppress
from typing import Any, Final, Self

import msgspec

from cluster import places
from cluster.connection import Connection, read_layout
from cluster.entries import entries_of, open_entry
from cluster.layout import EVENTS, FEED, GATE, JOURNAL, STAGES, SUPERVISOR, Layout, Stream
from cluster.link import Link, Unreachable
from cluster.questions import ask
from cluster.vitals import LATENCY_BOUNDS, STALE_S, Beat
from shards import codec
from shards.events import Event
from shards.stats import SymbolStats
from shards.times import SECOND

__all__ = ["LATENCY_BOUNDS", "FeedStatus", "Observer", "ServerStatus", "ShardStatus", "Status"]

_TIMEOUT_S: Final = 3.0
_rows: Final = msgspec.msgpack.Decoder(list[SymbolStats])


class _StageStatus(Beat, kw_only=True):
    up: bool = False  # it has beaten lately, and has finished replaying
    lag: int = 0  # commands that wait for it; this grows while it is down
    commands: int = 0  # since the last resharding
    restarts: int = 0
    snapshot_age_s: float | None = None


class ShardStatus(_StageStatus, kw_only=True):
    shard: int
    symbols: int = 0
    pinned: str | None = None
    now: int = 0


class FeedStatus(_StageStatus, kw_only=True):
    feed: int
    shards: list[int]


class ServerStatus(msgspec.Struct):
    url: str
    up: bool = False
    memory_bytes: int = 0
    cpu_s: float = 0.0


class Status(msgspec.Struct, kw_only=True):
    ready: bool  # every shard and feed handler is up
    supervised: bool  # `curb up` is watching over them
    refusal: str | None  # why commands are refused, if they are
    clock: str
    fsync: str
    generation: int
    pid: int | None  # of `curb up`
    redis_pid: int | None  # of the embedded server
    redis_memory_bytes: int
    redis_cpu_s: float
    redis: list[ServerStatus]
    services: dict[str, dict[str, Any]]
    shards: list[ShardStatus]
    feed: list[FeedStatus]


def _pairs(flat: list[bytes]) -> dict[bytes, bytes]:
    return dict(zip(flat[::2], flat[1::2], strict=True))


def _age_s(now: int, state: dict[bytes, bytes], field: bytes) -> float | None:
    return max(0, now - int(state[field])) / SECOND if field in state else None


def _is_fresh(now: int, state: dict[bytes, bytes], field: bytes) -> bool:
    age = _age_s(now, state, field)
    return age is not None and age < STALE_S


def _stage_fields(now: int, states: list[dict[bytes, bytes]]) -> dict[str, Any]:
    """One actor's figures, from the state of each stream that it reads."""

    def total(field: bytes) -> int:
        return sum(int(state.get(field, 0)) for state in states)

    first = states[0]
    beat = msgspec.msgpack.decode(first[b"beat"], type=Beat) if b"beat" in first else Beat()
    alive = _is_fresh(now, first, b"beat_at")
    ages = [age for state in states if (age := _age_s(now, state, b"snapshot_at")) is not None]
    return msgspec.structs.asdict(beat) | {
        "up": alive and not beat.recovering,
        "recovering": alive and beat.recovering,
        "lag": total(b"queued") - total(b"done"),
        "commands": total(b"done"),
        "restarts": int(first.get(b"restarts", 0)),
        "snapshot_age_s": max(ages, default=None),
    }


class Observer:
    """For one thread. It raises Unreachable at once if the first server does not answer."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._links = [connection.link(0, _TIMEOUT_S)]
        self._tables: dict[Stream, tuple[bytes, dict[str, SymbolStats]]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        for link in self._links:
            link.close()

    def status(self) -> Status:
        """The shards of a server that does not answer show as down."""
        layout = self._layout()
        servers = [ServerStatus(url or "embedded") for url in layout.servers]
        clocks = [0] * len(servers)
        states: dict[Stream, dict[bytes, bytes]] = {}
        notes = _pairs(self._links[0].call("HGETALL", SUPERVISOR))
        refusal, redis_pid = None, None
        for index, (server, link) in enumerate(zip(servers, self._links, strict=True)):
            streams = [layout.stream(k, kind) for k in layout.shards_on(index) for kind in STAGES]
            with suppress(Unreachable):
                (seconds, micros), text, refused, *found = link.call_all(
                    [("TIME",), ("INFO", "server", "memory", "cpu"), ("HGET", GATE, "refusal")]
                    + [("HGETALL", stream.state) for stream in streams]
                )
                info = dict(line.partition(b":")[::2] for line in text.splitlines())
                server.up, server.memory_bytes = True, int(info[b"used_memory"])
                server.cpu_s = float(info[b"used_cpu_sys"]) + float(info[b"used_cpu_user"])
                clocks[index] = int(seconds) * SECOND + int(micros) * 1000
                states |= zip(streams, map(_pairs, found), strict=True)
                refusal = refusal or (refused and refused.decode())
                redis_pid = None if layout.servers[index] else int(info[b"process_id"])

        def fields(kind: str, shards: range) -> dict[str, Any]:
            now = clocks[layout.server_of(shards[0])]
            return _stage_fields(now, [states.get(layout.stream(k, kind), {}) for k in shards])

        shards = [
            ShardStatus(
                shard=shard,
                symbols=int(state.get(b"books", 0)),
                pinned=layout.pinned().get(shard),
                now=int(state.get(b"now", 0)),
                **fields(JOURNAL, range(shard, shard + 1)),
            )
            for shard in range(layout.shards)
            for state in [states.get(layout.stream(shard, JOURNAL), {})]
        ]
        feed = [
            FeedStatus(feed=number, shards=list(served), **fields(FEED, served))
            for number, served in enumerate(layout.feed_shards())
        ]
        up = msgspec.json.decode(notes.get(b"up", b"{}"))
        return Status(
            ready=all(stage.up for stage in (*shards, *feed)),
            supervised=_is_fresh(clocks[0], notes, b"conductor_at"),
            refusal=refusal or None,
            clock=layout.clock,
            fsync=layout.fsync,
            generation=layout.generation,
            pid=up.get("pid"),
            redis_pid=redis_pid,
            redis_memory_bytes=sum(server.memory_bytes for server in servers),
            redis_cpu_s=sum(server.cpu_s for server in servers),
            redis=servers,
            services=up.get("services", {}),
            shards=shards,
            feed=feed,
        )

    def symbols(self) -> list[list[SymbolStats]]:
        """Each shard's symbols, about a second old. A second call reads only what has changed."""
        layout = self._layout()
        tables = {}
        for shard in range(layout.shards):
            stream = layout.stream(shard, JOURNAL)
            seen, table = self._tables.get(stream, (b"0", {}))
            with suppress(Unreachable):
                link = self._links[layout.server_of(shard)]
                for name, (_, rows) in link.call("XRANGE", stream.symbol_stats, b"(" + seen, "+"):
                    table |= {row.sym: row for row in _rows.decode(rows)}
                    seen = name
            tables[stream] = seen, table
        self._tables = tables
        return [list(table.values()) for _, table in tables.values()]

    def view(self, sym: str, depth: int = 10) -> Event | None:
        """A `book` event that takes no seq and is not stored; None if the symbol is not listed."""
        link, stream = self._owner(sym)
        found = ask(link, stream.questions, (sym, depth), f"shard {stream.shard}", _TIMEOUT_S / 2)
        return None if found is None else tuple(found)

    def recent_events(self, sym: str, batches: int = 200) -> list[Event]:
        """A symbol's events, oldest first, from the last so many batches of its shard."""
        link, journal = self._owner(sym)
        key = journal._replace(kind=EVENTS).key
        entries = entries_of(link.call("XREVRANGE", key, "+", "-", "COUNT", batches))
        name = msgspec.msgpack.encode(sym)
        return [
            event
            for entry in reversed(entries)
            if name in entry.data
            for event in codec.unpack(open_entry(entry, key).payload)
            if event[1] == sym
        ]

    def _owner(self, sym: str) -> tuple[Link, Stream]:
        layout = self._layout()
        shard = places.look_up(self._links[0], layout.generation, [sym]).get(sym, 0)
        return self._links[layout.server_of(shard)], layout.stream(shard, JOURNAL)

    def _layout(self) -> Layout:
        layout = read_layout(self._links[0])
        for server in range(len(self._links), len(layout.servers)):
            self._links.append(self._connection.link(server, _TIMEOUT_S))
        return layout
