"""One generator: it sends its part of the market on schedule, and notes when answers come.

It has a process to itself and only keeps notes, so that no histogram or screen delays it.
"""

import gc
import threading
import time
from collections import Counter
from dataclasses import dataclass, field
from operator import itemgetter
from typing import NamedTuple

from cluster.connection import Connection
from cluster.follower import Follower
from cluster.sender import Sender
from cluster.stream import run_batches
from ops.load.supply import Supply
from ops.market.flow import Market
from ops.market.listings import Listing
from ops.market.mix import Mix
from shards import events
from shards.commands import Command
from shards.errors import CurbError, InputError

MOST_IN_BATCH = 2000
_PIECE_S = 0.0002  # commands that fall due within this time go out together
_FLOOD_BATCHES = 8  # unanswered at once: enough that no stage waits for work
_FLOOD_STOCK = 250_000  # commands made ahead for each second of a flood
# A batch costs every stage as much as some tens of commands do. So while this many are
# unanswered, the next one waits to grow, but never for long: the loop must stay open.
_EAGER_BATCHES = 2
_LINGER_S = 0.01
_READ_S = 0.1


class Job(NamedTuple):
    connection: Connection
    listings: list[Listing]
    mix: Mix
    seed: int
    first_id: int
    timeout: float


class Answer(NamedTuple):
    """One shard's answer to one batch. Times are seconds from the start of the step."""

    shard: int
    commands: int
    first_due: float
    last_due: float
    came: float


@dataclass
class Notes:
    """What a driver has seen since it was last asked."""

    sent: Counter[int] = field(default_factory=Counter)  # by shard
    answers: list[Answer] = field(default_factory=list)
    events: Counter[int] = field(default_factory=Counter)  # by kind
    rejects: Counter[str] = field(default_factory=Counter)  # by reason
    done: bool = False
    fault: str = ""
    unsent: int = 0
    sending_s: float = 0  # how long the step's commands took to go out
    making_s: float = 0  # the part of that spent making them
    cpu_s: float = 0


class _InFlight(NamedTuple):
    first_due: float
    last_due: float
    counts: dict[int, int]


class Driver:
    def __init__(self, job: Job) -> None:
        gc.disable()  # a collection would count as the cluster's latency, and there are no cycles
        self._job = job
        self._sender: Sender
        self._supply: Supply
        self._piece = 1
        self._number = 0
        self._in_flight: dict[int, _InFlight] = {}
        self._notes = Notes()
        self._changed = threading.Condition()
        self._started = 0.0
        self._stopping = False
        self._step: threading.Thread | None = None

    def open_market(self) -> None:
        job = self._job
        market = Market(job.listings, job.mix, job.seed, job.first_id)
        for event in self._settle(market.opening()):
            if event[8] == "symbol":
                raise InputError(f"cannot list {event[1]} for this mix: {event[7]}")
        self._sender = Sender(job.connection)
        self._supply = Supply(market, self._sender)

    def close_market(self) -> None:
        self._stopping = True
        if self._step:
            self._step.join()
        self._settle(self._supply.closing())

    def _settle(self, commands: list[Command]) -> list[events.Event]:
        """Send these off the clock, and return the rejections."""
        starts = range(0, len(commands), MOST_IN_BATCH)
        batches = (commands[start : start + MOST_IN_BATCH] for start in starts)
        answers = run_batches(self._job.connection, batches)
        return [event for batch in answers for event in batch if event[0] == events.REJECTED]

    def prepare(self, rate: float | None, seconds: float) -> None:
        if rate is None:
            self._supply.stock_up(round(_FLOOD_STOCK * seconds), MOST_IN_BATCH, seconds)
        else:
            self._piece = min(max(1, round(rate * _PIECE_S)), MOST_IN_BATCH)
            self._supply.stock_up(round(rate * seconds), self._piece, seconds)

    def start(self, rate: float | None, seconds: float) -> None:
        """Begin a step. With no `rate`, send as fast as answers come back."""
        self._step = threading.Thread(target=self._run, args=(rate, seconds), daemon=True)
        self._step.start()

    def collect(self) -> Notes:
        with self._changed:
            notes, self._notes = self._notes, Notes()
        return notes

    def _run(self, rate: float | None, seconds: float) -> None:
        """Answers are read here while another thread sends, so neither waits for the other."""
        cpu = time.process_time()
        sending = threading.Thread(target=self._send_all, args=(rate, seconds), daemon=True)
        try:
            with Follower(self._job.connection, "end") as follower:
                self._started = time.perf_counter()
                sending.start()
                self._read_all(follower, sending)
        except Exception as error:
            self._fail(error)
        with self._changed:
            self._notes.cpu_s = time.process_time() - cpu
            self._notes.done = True

    def _fail(self, error: Exception) -> None:
        with self._changed:
            self._stopping = True
            self._notes.fault = str(error) if isinstance(error, CurbError) else repr(error)

    def _clock(self) -> float:
        return time.perf_counter() - self._started

    def _send_all(self, rate: float | None, seconds: float) -> None:
        try:
            if rate is None:
                self._flood(seconds)
            else:
                self._keep_schedule(rate, seconds)
        except Exception as error:
            self._fail(error)
        with self._changed:
            self._notes.sending_s = self._clock()

    def _keep_schedule(self, rate: float, seconds: float) -> None:
        """Command n is due at n / rate, whatever became of those before it."""
        total, sent, piece = max(1, round(rate * seconds)), 0, self._piece
        gives_up = seconds + min(max(2, seconds / 2), 10)
        while sent < total and not self._stopping and (now := self._clock()) < gives_up:
            due = min(int(now * rate) + 1, sent + MOST_IN_BATCH)
            count = total - sent if due >= total else (due - sent) // piece * piece
            if count <= 0:
                time.sleep(min(max(0, (min(sent + piece, total) - 1) / rate - now), _READ_S))
            elif len(self._in_flight) >= _EAGER_BATCHES and now < sent / rate + _LINGER_S:
                self._wait_for_room(_EAGER_BATCHES, sent / rate + _LINGER_S - now)
            else:
                self._send(count, sent / rate, (sent + count - 1) / rate)
                sent += count
        with self._changed:
            self._notes.unsent = total - sent

    def _flood(self, seconds: float) -> None:
        while not self._stopping and (now := self._clock()) < seconds:
            if len(self._in_flight) < _FLOOD_BATCHES:
                self._send(MOST_IN_BATCH, now, now)
            else:
                self._wait_for_room(_FLOOD_BATCHES, _READ_S)

    def _wait_for_room(self, batches: int, timeout: float) -> None:
        with self._changed:
            self._changed.wait_for(lambda: len(self._in_flight) < batches, timeout)

    def _send(self, count: int, first_due: float, last_due: float) -> None:
        began = time.perf_counter()
        packed = self._supply.take(count)
        self._number += 1
        with self._changed:
            self._in_flight[self._number] = _InFlight(first_due, last_due, dict(packed.counts))
            self._notes.sent.update(packed.counts)
            self._notes.making_s += time.perf_counter() - began
        self._sender.send(packed, self._number)

    def _read_all(self, follower: Follower, sending: threading.Thread) -> None:
        """Until every batch is answered, or none has been for the time-out."""
        progress = 0.0
        while sending.is_alive() or self._in_flight:
            receipts = follower.read(_READ_S)
            now = self._clock()
            for receipt in receipts:
                if receipt.sender == self._sender.name:
                    self._note(receipt.number, receipt.shard, receipt.events(), now)
                    progress = now
            if not self._in_flight:
                progress = now
            elif now - progress > self._job.timeout:
                raise CurbError(f"the cluster answered nothing for {self._job.timeout:g} s")

    def _note(self, number: int, shard: int, caused: list[events.Event], now: float) -> None:
        with self._changed:
            batch = self._in_flight.get(number)
            if batch is None or shard not in batch.counts:
                raise CurbError(f"shard {shard} gave an answer to batch {number} that was not due")
            notes = self._notes
            count = batch.counts.pop(shard)
            notes.answers.append(Answer(shard, count, batch.first_due, batch.last_due, now))
            notes.events.update(map(itemgetter(0), caused))
            notes.rejects.update([event[6] for event in caused if event[0] == events.REJECTED])
            if not batch.counts:
                del self._in_flight[number]
                self._changed.notify()
