"""One step of a load test, a rate kept for some seconds: its latencies, and its verdict."""

import math
from collections import Counter, defaultdict

from hdrh.histogram import HdrHistogram

from ops.load.driver import Answer, Notes

_LONGEST_US = 3_600_000_000
_DIGITS = 2
_SLICES = 8  # a batch's commands fell due one after another, so its answer is timed in slices
_PERIODS = 20  # of a step, each with its own histogram
_LEAST_GROWTH_S = 0.025
_GROWTH = 0.01  # of a step's length
_BUSY = 0.8


class Latencies:
    """An HDR histogram: any value from a microsecond to an hour, to within 1%."""

    def __init__(self) -> None:
        self._histogram = HdrHistogram(1, _LONGEST_US, _DIGITS)

    def record(self, seconds: float, count: int) -> None:
        self._histogram.record_value(min(max(1, int(seconds * 1e6)), _LONGEST_US), count)

    def add(self, other: "Latencies") -> None:
        if other.count:
            self._histogram.add(other._histogram)

    @property
    def count(self) -> int:
        return int(self._histogram.get_total_count())

    def ms(self, percentile: float) -> float | None:
        return self._histogram.get_value_at_percentile(percentile) / 1000 if self.count else None


def merged(parts: list[Latencies]) -> Latencies:
    whole = Latencies()
    for part in parts:
        whole.add(part)
    return whole


class Step:
    """`rate` is None for a flood, which only finds roughly where the limit is."""

    def __init__(self, rate: float | None, seconds: float) -> None:
        self.rate, self.seconds = rate, seconds
        self.sent: Counter[int] = Counter()
        self.answered: Counter[int] = Counter()
        self.events: Counter[int] = Counter()
        self.rejects: Counter[str] = Counter()
        self.unsent = 0
        self.fault = ""
        self.elapsed = 0.0  # until the last answer
        self.most_lag: Counter[int] = Counter()
        self.cpu_s: dict[str, float] = defaultdict(float)  # by stage
        self._latencies: dict[tuple[int, int], Latencies] = defaultdict(Latencies)
        self._quickest: dict[tuple[int, int], float] = {}  # by shard and quarter
        self._making_s: dict[int, float] = defaultdict(float)
        self._sending_s: dict[int, float] = defaultdict(float)
        self._busiest = 0.0

    def take(self, driver: int, notes: Notes) -> None:
        self.sent.update(notes.sent)
        self.events.update(notes.events)
        self.rejects.update(notes.rejects)
        self.fault = self.fault or notes.fault
        for answer in notes.answers:
            self._time(answer)
        self._making_s[driver] += notes.making_s
        self._sending_s[driver] += notes.sending_s
        self.unsent += notes.unsent
        if notes.done:
            self.cpu_s["generator"] += notes.cpu_s
            own_s = max(notes.cpu_s, self._making_s[driver])
            self._busiest = max(self._busiest, own_s / max(self._sending_s[driver], 1e-3))

    def _time(self, answer: Answer) -> None:
        shard, commands, first_due, last_due, came = answer
        self.answered[shard] += commands
        self.elapsed = max(self.elapsed, came)
        through = min(first_due / self.seconds, 0.999)
        latencies = self._latencies[shard, int(through * _PERIODS)]
        slices = min(commands, _SLICES)
        for n in range(slices):
            due = first_due + (last_due - first_due) * (n + 0.5) / slices
            latencies.record(came - due, (commands + n) // slices)
        quarter = (shard, int(through * 4))
        self._quickest[quarter] = min(self._quickest.get(quarter, math.inf), came - last_due)

    def latencies(self, shard: int | None = None) -> Latencies:
        whole = merged([part for (of, _), part in self._latencies.items() if shard in (None, of)])
        if self.unsent and shard is None:
            # They were due by the step's end, and no answer to them could beat the last one.
            whole.record(self.elapsed - self.seconds, self.unsent)
        return whole

    def timeline(self) -> list[tuple[float, Latencies]]:
        """Latencies by when the commands were due, in seconds."""
        periods = defaultdict(list)
        for (_, period), part in self._latencies.items():
            periods[period].append(part)
        return [((n + 0.5) * self.seconds / _PERIODS, merged(periods[n])) for n in sorted(periods)]

    def per_second(self, commands: int) -> float:
        return commands / max(self.elapsed, self.seconds)

    @property
    def commands_per_s(self) -> float:
        return self.per_second(self.answered.total())

    @property
    def lost(self) -> int:
        return self.sent.total() - self.answered.total()

    @property
    def held(self) -> bool:
        """No growing lag: each shard's quickest answer is as quick in the last quarter as in any.

        The quickest, because a stall that the shard catches up on is latency, and not overload.
        """
        allowed = max(_LEAST_GROWTH_S, _GROWTH * self.seconds)
        for shard in self.answered:
            quarters = [quick for (of, _), quick in sorted(self._quickest.items()) if of == shard]
            if quarters[-1] > min(quarters) + allowed:
                return False
        return not (self.unsent or self.lost or self.fault)

    @property
    def generator_limited(self) -> bool:
        """It fell behind its own schedule while busy, and not while waiting for the cluster."""
        late_s = max(self._sending_s.values(), default=0) - self.seconds
        return not self.held and late_s > _LEAST_GROWTH_S and self._busiest > _BUSY
