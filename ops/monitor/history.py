"""Each shard's rate and latency, second by second, for the live page's chart."""

from collections import deque
from collections.abc import Sequence
from typing import Final, NamedTuple

from cluster.observer import LATENCY_BOUNDS, ShardStatus

KEPT_POINTS: Final = 300
PERCENTILES: Final = (0.5, 0.99, 0.999)
_LEAST_STEP_S: Final = 0.9


class Sample(NamedTuple):
    rate: float
    latencies_s: list[float] | None  # one for each of PERCENTILES; None if nothing was matched
    down: bool  # also if it died and came back between two samples


class Point(NamedTuple):
    t: float
    shards: list[Sample]
    overall: Sample


def percentile(fraction: float, counts: Sequence[int]) -> float:
    """As Prometheus reads a histogram: evenly within a bucket, and never past the last bound."""
    rank, floor = fraction * sum(counts), 0.0
    for bound, count in zip(LATENCY_BOUNDS, counts, strict=False):
        if count and rank <= count:
            return floor + (bound - floor) * rank / count
        rank, floor = rank - count, bound
    return floor


def _sample(rate: float, counts: Sequence[int], down: bool) -> Sample:
    latencies = [round(percentile(fraction, counts), 6) for fraction in PERCENTILES]
    return Sample(round(rate, 1), latencies if any(counts) else None, down)


def _new_counts(before: ShardStatus, after: ShardStatus) -> list[int]:
    counts = [
        new - old for new, old in zip(after.latency_counts, before.latency_counts, strict=True)
    ]
    is_new_process = after.pid != before.pid or min(counts) < 0
    return after.latency_counts if is_new_process else counts


class History:
    def __init__(self) -> None:
        self._points: deque[Point] = deque(maxlen=KEPT_POINTS)
        self._shards: list[ShardStatus] = []
        self._taken_at = 0.0

    def add(self, shards: list[ShardStatus], t: float) -> None:
        earlier, seconds = self._shards, t - self._taken_at
        if 0 <= seconds < _LEAST_STEP_S:
            return
        self._shards, self._taken_at = shards, t
        if len(earlier) != len(shards) or seconds < 0:
            self._points.clear()  # after resharding, a number names another shard
            return
        samples, all_counts = [], []
        for before, after in zip(earlier, shards, strict=True):
            all_counts.append(_new_counts(before, after))
            rate = max(0, after.commands - before.commands) / seconds
            down = not after.up or after.restarts > before.restarts
            samples.append(_sample(rate, all_counts[-1], down))
        overall = _sample(
            sum(sample.rate for sample in samples),
            [sum(bucket) for bucket in zip(*all_counts, strict=True)],
            any(sample.down for sample in samples),
        )
        self._points.append(Point(t, samples, overall))

    def since(self, t: float) -> list[Point]:
        return [point for point in list(self._points) if point.t > t]
