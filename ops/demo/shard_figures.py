"""Each shard's load and latency, from the figures that it publishes about once a second."""

import time
from bisect import bisect_left
from collections import deque
from contextlib import suppress
from itertools import accumulate
from typing import NamedTuple

from cluster.link import Unreachable
from cluster.observer import LATENCY_BOUNDS, Observer, ShardStatus

_LATELY_S = 3


class ShardFigures(NamedTuple):
    shard: int
    symbols: int
    commands: int
    median: str  # each the bound of a histogram's bucket
    p99: str


class Shards:
    def __init__(self, observer: Observer) -> None:
        self._observer = observer
        self._readings = deque([observer.status().shards], _LATELY_S + 1)
        self._first: list[ShardStatus] = []
        self._read_at = 0.0

    def lately(self) -> list[ShardFigures]:
        """With the latency of the last few seconds."""
        if time.monotonic() - self._read_at >= 1:
            self._read()
        return self._since(self._readings[0])

    def so_far(self) -> list[ShardFigures]:
        """With the latency since the shards first told of any, which leaves out their listing."""
        self._read()
        return self._since(self._first)

    def _since(self, before: list[ShardStatus]) -> list[ShardFigures]:
        latest = self._readings[-1]
        pairs = zip(latest, before or latest, strict=True)
        return [_figures(now, then.latency_counts) for now, then in pairs]

    def _read(self) -> None:
        self._read_at = time.monotonic()
        with suppress(Unreachable):  # Redis is restarting, and the old figures will do
            self._readings.append(self._observer.status().shards)
        if not self._first and all(any(shard.latency_counts) for shard in self._readings[-1]):
            self._first = self._readings[-1]


def _figures(shard: ShardStatus, before: list[int]) -> ShardFigures:
    counts = (max(new - old, 0) for new, old in zip(shard.latency_counts, before, strict=True))
    within = list(accumulate(counts))

    def bound(share: float) -> str:
        bucket = bisect_left(within, share * within[-1])
        known = within[-1] and bucket < len(LATENCY_BOUNDS)
        return f"{1000 * LATENCY_BOUNDS[bucket]:g} ms" if known else "-"

    return ShardFigures(shard.shard, shard.symbols, shard.commands, bound(0.5), bound(0.99))
