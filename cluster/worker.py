"""The loop inside an actor: read, apply, commit, and between batches the chores.

Under load a batch costs one round trip, because the next read is sent along with the commit.
"""

import gc
import os
import time
from bisect import bisect_left
from dataclasses import dataclass
from typing import Any, Final

import msgspec
import psutil

from cluster import scripts
from cluster.entries import entries_of, entry_id
from cluster.layout import Stream
from cluster.link import BLOCK_MS, RETRY_PAUSE_S, Link, Request, Unreachable
from cluster.questions import answer
from cluster.stage import READ_ENTRIES, Stage, check
from cluster.vitals import BEAT_S, LATENCY_BOUNDS, Beat
from shards.shard import Shard
from shards.times import SECOND

_COMMIT_COMMANDS: Final = 2000  # a long backlog is answered in steps of about this many
_SYMBOLS_S: Final = 1.0
_SYMBOL_CHANGES: Final = 15  # reports of changed symbols between two of all
_TICK_GAP_S: Final = 0.001  # in case the server's clock is behind this machine's


class Retired(Exception):
    """The cluster is stopping, and the snapshots are up to date."""


@dataclass(frozen=True, repr=False)
class Assignment:
    url: str
    incarnations: dict[Stream, int]
    clock: str
    snapshot_after: float


class Worker:
    """Runs stages that share a server: one shard, or the feed for several."""

    def __init__(self, assignment: Assignment, node: str = "") -> None:
        self._stages = {
            stream.key.encode(): Stage(stream, incarnation, assignment.clock)
            for stream, incarnation in assignment.incarnations.items()
        }
        self._first = next(iter(self._stages.values()))
        self._on_wall_time = assignment.clock != "commands"
        self._snapshot_after = assignment.snapshot_after
        self._link = Link(assignment.url)  # nearly always waiting in a blocking read
        self._side = Link(assignment.url)  # for the chores
        self._questions = self._first.stream.questions
        self._answered = b"0"
        self._beat = Beat(pid=os.getpid(), node=node, recovering=True)
        self._process = psutil.Process()
        self._beat_at = self._symbols_at = self._busy_at = self._ticked_at = 0.0
        self._symbol_changes = _SYMBOL_CHANGES
        self._retiring = False
        self._unstored: list[tuple[int, int]] = []  # the stamp and size of each uncommitted entry

    def run(self) -> None:
        """Ends only by an exception: Retired, Deposed or Damaged."""
        gc.disable()  # books make no cycles, and a full collection would stall a large shard
        while True:
            try:
                self._join()
                self._serve()
            except Unreachable:
                self._link.close()
                self._side.close()
                gc.collect(0)  # a failed connection does leave cycles
                time.sleep(RETRY_PAUSE_S)

    def _join(self) -> None:
        self._beat_at = 0.0
        self._pulse()
        for stage in self._stages.values():
            if self._beat.recovering:
                stage.recover(self._link, self._pulse)
            else:
                stage.rejoin(self._link)
        self._beat.recovering, self._beat_at = False, 0.0
        self._commit(then_read=True)

    def _serve(self) -> None:
        wait = 0.0
        while True:
            if self._link.ready(wait):
                self._take(self._link.reply() or ())
            elif self._on_wall_time:
                self._fire_timers()
            wait = self._chores()

    def _take(self, streams: Any) -> None:
        for key, rows in streams:
            stage = self._stages.get(key)
            if stage is None:
                self._answered = answer(self._side, rows, self._view)
                continue
            self._busy_at = time.monotonic()
            for entry in entries_of(rows):
                if stage.taken >= _COMMIT_COMMANDS:
                    self._commit(then_read=False)
                    self._pulse()
                self._unstored.append((entry.stamp, stage.apply(entry)))
        self._commit(then_read=True)

    def _commit(self, then_read: bool) -> None:
        link = self._link
        stages = [stage for stage in self._stages.values() if stage.has_uncommitted]
        requests = [stage.commit_request(link) for stage in stages]
        if then_read:
            requests.append(self._next_read())
        link.send(*requests)
        for stage in stages:
            stage.confirm(link.reply())
        if stages and isinstance(shard := self._first.machine, Shard):
            now = time.time_ns()
            shard.note_stored(now)
            for stamp, size in self._unstored:
                latency = max(0, now - stamp) / SECOND
                self._beat.latency_counts[bisect_left(LATENCY_BOUNDS, latency)] += size
                self._beat.latency_sum_s += latency * size
        self._unstored.clear()

    def _next_read(self) -> Request:
        return (
            *("XREAD", "COUNT", READ_ENTRIES, "BLOCK", BLOCK_MS, "STREAMS"),
            *(*self._stages, self._questions),
            *[entry_id(stage.position) for stage in self._stages.values()],
            self._answered,
        )

    def _view(self, sym: str, depth: int) -> object:
        shard = self._first.machine
        return shard.view(sym, depth) if isinstance(shard, Shard) else None

    def _fire_timers(self) -> None:
        now = time.time_ns()
        for stage in self._stages.values():
            if stage.machine.next_due() <= now:
                stage.tick(self._side)
                self._ticked_at = time.monotonic()

    def _chores(self) -> float:
        """Do what is due, and say how long the next chore can wait."""
        self._pulse()
        now = time.monotonic()
        wait = self._beat_at + BEAT_S - now
        for stage in self._stages.values():
            if self._retiring:
                stage.save(self._side)
            elif stage.is_saving or stage.wants_snapshot(self._snapshot_after):
                stage.save_some(self._side)
                wait = 0.0
            if self._on_wall_time:
                due = (stage.machine.next_due() - time.time_ns()) / SECOND
                wait = min(wait, max(due, self._ticked_at + _TICK_GAP_S - now))
        if self._retiring:
            raise Retired
        if now - self._symbols_at >= _SYMBOLS_S:
            self._symbols_at = now
            self._publish_symbols()
        return max(0.0, wait)

    def _pulse(self) -> None:
        now = time.monotonic()
        if now - self._beat_at < BEAT_S:
            return
        self._beat_at = now
        beat, side = self._beat, self._side
        beat.memory_bytes = self._process.memory_info().rss
        beat.cpu_s = time.process_time()
        beat.idle_s = now - self._busy_at if self._busy_at else None
        if isinstance(self._first.machine, Shard):
            beat.rejects = self._first.machine.rejects
        data = msgspec.msgpack.encode(beat)
        requests = [
            side.script(scripts.BEAT, *stage.fence, data) for stage in self._stages.values()
        ]
        self._retiring |= b"retire" in [check(verdict) for verdict in side.call_all(requests)]

    def _publish_symbols(self) -> None:
        shard = self._first.machine
        if isinstance(shard, Shard):
            whole = self._symbol_changes >= _SYMBOL_CHANGES
            rows = msgspec.msgpack.encode(shard.report(changed_only=not whole))
            changes = 0 if whole else self._symbol_changes + 1
            self._symbol_changes = _SYMBOL_CHANGES  # unless these rows are known to have arrived
            verdict = self._side.run(scripts.PUBLISH_SYMBOLS, *self._first.fence, int(whole), rows)
            if check(verdict) == b"ok":
                self._symbol_changes = changes
