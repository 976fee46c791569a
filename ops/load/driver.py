"""One generator: it sends its part of the market on schedule, and notes when answers come.

It has a process to itself and only keeps notes, so that no histogram or screen delays it.
"""

import gc
import threading
import time
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from cluster.connection import Connection
from cluster.follower import Follower, Receipt
from cluster.sender import Sender
from cluster.stream import run_batches
from ops.load.supply import Supply
from ops.load.tally import tally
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
# A batch costs every stage as much as some tens of commands do. So the next one waits to grow,
# this long for each that is unanswered, but never for long: the loop must stay open.
_LINGER_S = 0.002
_MOST_LINGER_S = 0.01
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
        self._follower: Follower
        self._piece = 1
        self._number = self._unsent = 0
        self._in_flight: dict[int, _InFlight] = {}
        self._notes = Notes()
        self._untallied: list[bytes] = []
        self._lock = threading.Lock()  # on the notes
        self._started = self._progress = 0.0
        self._stopping = False
        self._step: threading.Thread | None = None

    def open_market(self) -> None:
        job = self._job
        market = Market(job.listings, job.mix, job.seed, job.first_id)
        for event in self._settle(market.opening()):
            if event[8] == "symbol":
                raise InputError(f"cannot list {event[1]} for this mix: {event[7]}")
        self._sender = Sender(job.connection, direct=True)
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
        with self._lock:
            notes, self._notes = self._notes, Notes()
        return notes

    def _run(self, rate: float | None, seconds: float) -> None:
        """One thread sends and reads by turns: waking a second would show in the latency."""
        cpu = time.process_time()
        try:
            with Follower(self._job.connection, "end") as self._follower:
                self._started, self._progress = time.perf_counter(), 0.0
                try:
                    self._send_all(rate, seconds)
                    while self._in_flight:
                        self._read(_READ_S)
                finally:
                    self._tally()
        except Exception as error:
            with self._lock:
                self._notes.fault = str(error) if isinstance(error, CurbError) else repr(error)
        with self._lock:
            self._notes.cpu_s = time.process_time() - cpu
            self._notes.done = True

    def _clock(self) -> float:
        return time.perf_counter() - self._started

    def _send_all(self, rate: float | None, seconds: float) -> None:
        self._unsent = 0
        try:
            if rate is None:
                self._flood(seconds)
            else:
                self._keep_time(rate, seconds)
        finally:
            with self._lock:
                self._notes.unsent, self._notes.sending_s = self._unsent, self._clock()

    def _keep_time(self, rate: float, seconds: float) -> None:
        """Command n is due at n / rate, whatever became of those before it."""
        total, sent, piece = max(1, round(rate * seconds)), 0, self._piece
        self._unsent = total
        gives_up = seconds + min(max(2, seconds / 2), 10)
        while sent < total and not self._stopping and (now := self._clock()) < gives_up:
            due = min(int(now * rate) + 1, sent + MOST_IN_BATCH)
            count = total - sent if due >= total else (due - sent) // piece * piece
            whole_at = (min(sent + piece, total) - 1) / rate
            lingers_to = sent / rate + min(len(self._in_flight) * _LINGER_S, _MOST_LINGER_S)
            if count > 0 and now >= lingers_to:
                self._unsent -= count
                self._send(count, sent / rate, (sent + count - 1) / rate)
                sent += count
                self._read(0)
            elif self._in_flight:
                self._read(min(max(0, whole_at - now, lingers_to - now), _READ_S))
            else:
                self._tally()
                time.sleep(min(max(0, whole_at - self._clock()), _READ_S))

    def _flood(self, seconds: float) -> None:
        while not self._stopping and (now := self._clock()) < seconds:
            if len(self._in_flight) < _FLOOD_BATCHES:
                self._send(MOST_IN_BATCH, now, now)
            else:
                self._read(_READ_S)

    def _send(self, count: int, first_due: float, last_due: float) -> None:
        began = self._clock()
        packed = self._supply.take(count)
        self._number += 1
        if not self._in_flight:
            self._progress = began
        self._in_flight[self._number] = _InFlight(first_due, last_due, dict(packed.counts))
        with self._lock:
            self._notes.sent.update(packed.counts)
            self._notes.making_s += self._clock() - began
        self._sender.send(packed, self._number)
        self._tally()

    def _read(self, timeout: float) -> None:
        receipts = self._follower.read(timeout)
        now = self._clock()
        for receipt in receipts:
            if receipt.sender == self._sender.name:
                self._note(receipt, now)
        if now - self._progress > self._job.timeout:
            raise CurbError(f"the cluster answered nothing for {self._job.timeout:g} s")

    def _note(self, receipt: Receipt, now: float) -> None:
        number, shard = receipt.number, receipt.shard
        batch = self._in_flight.get(number)
        if batch is None or shard not in batch.counts:
            raise CurbError(f"shard {shard} gave an answer to batch {number} that was not due")
        answer = Answer(shard, batch.counts.pop(shard), batch.first_due, batch.last_due, now)
        if not batch.counts:
            del self._in_flight[number]
        self._progress = now
        self._untallied.append(receipt.payload)
        with self._lock:
            self._notes.answers.append(answer)

    def _tally(self) -> None:
        """Counting events can wait until the cluster has its next batch."""
        if self._untallied:
            kinds, reasons = tally(self._untallied)
            self._untallied.clear()
            with self._lock:
                self._notes.events.update(kinds)
                self._notes.rejects.update(reasons)
