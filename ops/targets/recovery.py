"""How long a large shard takes to come back, and how long its snapshots hold matching up."""

import os
import signal
import statistics
import time
from collections.abc import Callable, Iterator

from cluster.follower import Follower
from cluster.launch import Cluster
from cluster.observer import Observer
from cluster.sender import Sender
from cluster.settings import Settings
from cluster.stream import run_batches
from ops.targets.rows import Row, Setup
from shards import commands
from shards.commands import BUY, SELL, Command
from shards.errors import CurbError

_SYMBOLS = 2500
_ORDERS_EACH = 200
_CLOSE, _CENT = 50_000_000, 10_000
_SNAPSHOTS = 3
_BATCH = 100


def _resting(sym: str) -> list[Command]:
    orders = [commands.symbol(sym, prev_close=_CLOSE)]
    for number in range(_ORDERS_EACH):
        side, away = (BUY, SELL)[number % 2], (1 + number // 4) * _CENT
        price = _CLOSE - away if side == BUY else _CLOSE + away
        orders.append(commands.order(sym, f"order-{number}", side, 100, price, mpid="FIRM"))
    return orders


def _churn(symbols: list[str]) -> Iterator[list[Command]]:
    """Orders and their cancels, over every symbol in turn."""
    while True:
        for start in range(0, len(symbols), _BATCH // 2):
            yield [
                command
                for sym in symbols[start : start + _BATCH // 2]
                for command in (
                    commands.order(sym, "brief", BUY, 100, _CLOSE - _CENT),
                    commands.cancel(sym, "brief"),
                )
            ]


def _round_trips(trip: Callable[[], float], observer: Observer, snapshots: int) -> list[float]:
    """One batch at a time, until so many snapshots have been stored."""
    times, age = [], 0.0
    while snapshots:
        times += [trip() for _ in range(100)]
        before, age = age, observer.status().shards[0].snapshot_age_s or 0.0
        snapshots -= age < before
    return times


def recovery(setup: Setup) -> Iterator[Row]:
    symbols = [f"S{number}" for number in range(setup.sized(_SYMBOLS))]
    with Cluster(
        Settings(shards=1, snapshot_after=Settings.snapshot_after * setup.scale)
    ) as cluster:
        connection = cluster.connection
        for _ in run_batches(connection, map(_resting, symbols)):
            pass
        with (
            Sender(connection, direct=True) as sender,
            Follower(connection) as follower,
            Observer(connection) as observer,
        ):
            batches = _churn(symbols)

            def trip() -> float:
                batch, began = next(batches), time.perf_counter()
                number = sender.send(batch)
                while not any(receipt.number == number for receipt in follower.read()):
                    if time.perf_counter() - began > connection.timeout:
                        raise CurbError("the shard did not come back")
                return time.perf_counter() - began

            _round_trips(trip, observer, 1)
            times = _round_trips(trip, observer, _SNAPSHOTS)
            for _ in range(len(times) // _SNAPSHOTS * 3 // 4):  # most of the way to the next
                trip()
            pid = observer.status().shards[0].pid
            assert pid is not None
            os.kill(pid, signal.SIGKILL)
            outage = trip()
            cpu_s = observer.status().shards[0].cpu_s
    size = f"{len(symbols):,} symbols and {len(symbols) * _ORDERS_EACH:,} resting orders"
    yield Row(
        f"from killing a shard with {size} to its next answer",
        outage,
        "s",
        at_most=5,
        detail=f"its replacement used {cpu_s:.1f} s of CPU",
    )
    yield Row(
        f"  the longest wait for a batch of {_BATCH} through {_SNAPSHOTS} snapshots of it",
        max(times) * 1000,
        "ms",
        detail=f"the median is {statistics.median(times) * 1000:.2f} ms",
    )
