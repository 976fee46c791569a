"""A chart's axes: their range, their round-numbered ticks, and where a value falls on them."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from shards.times import HOUR, MILLISECOND, MINUTE, SECOND, format_time

Label = Callable[[float], str]

_LETTER = 0.0085  # the share of a full-width axis that a label needs for each of its letters
_CLOCK_STEPS = (
    *(n * MILLISECOND for n in (1, 2, 5, 10, 20, 50, 100, 200, 500)),
    *(n * unit for unit in (SECOND, MINUTE) for n in (1, 2, 5, 10, 15, 30)),
    *(n * HOUR for n in (1, 2, 4, 12)),
)


def plain(value: float) -> str:
    return f"{value:,.10g}"


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: Sequence[tuple[float, str]] = ()
    logarithmic: bool = False

    def share(self, value: float) -> float:
        """How far along the axis `value` is: 0 at its low end, 1 at its high end."""
        if self.logarithmic:
            return math.log(max(value, self.low) / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def value(self, share: float) -> float:
        """The inverse of `share`."""
        if self.logarithmic:
            return self.low * math.pow(self.high / self.low, share)
        return self.low + share * (self.high - self.low)


@dataclass(frozen=True)
class _Uneven(Axis):
    """Straight between its knots: `values[n]` lies `shares[n]` of the way along."""

    values: Sequence[float] = ()
    shares: Sequence[float] = ()

    def share(self, value: float) -> float:
        return _between(value, self.values, self.shares)

    def value(self, share: float) -> float:
        return _between(share, self.shares, self.values)


def _between(x: float, xs: Sequence[float], ys: Sequence[float]) -> float:
    n = min(max(bisect_right(xs, x), 1), len(xs) - 1)
    return ys[n - 1] + (x - xs[n - 1]) / (xs[n] - xs[n - 1]) * (ys[n] - ys[n - 1])


def linear(
    low: float, high: float, label: Label = plain, ticks: int = 5, least_step: float = 0
) -> Axis:
    """From a round number at or under `low` to one at or over `high`."""
    rough = max((high - low) / ticks, least_step) or 1
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(n * power for n in (1, 2, 5, 10) if n * power >= rough)
    first = math.floor(low / step)
    last = max(math.ceil(high / step), first + 1)
    marks = [(n * step, label(n * step)) for n in range(first, last + 1)]
    return Axis(first * step, last * step, marks)


def logarithmic(low: float, high: float, label: Label = plain) -> Axis:
    """Whole powers of ten around `low` and `high`, which must be over zero."""
    first = math.floor(math.log10(low))
    last = max(math.ceil(math.log10(high)), first + 1)
    marks = [(10.0**n, label(10.0**n)) for n in range(first, last + 1)]
    return Axis(10.0**first, 10.0**last, marks, logarithmic=True)


def clock(start: int, end: int, ticks: int = 16) -> Axis:
    """Instants in nanoseconds, labelled in New York time."""
    end = max(end, start + MILLISECOND)
    rough = (end - start) // ticks
    day = 24 * HOUR
    step = next((step for step in _CLOCK_STEPS if step >= rough), -(-rough // day) * day)

    def label(t: int) -> str:
        text = format_time(t)
        if end - start > day:
            return f"{text[5:10]} {text[11:16]}"
        if step < SECOND:
            return f"{text[11:19]}.{t % SECOND // MILLISECOND:03}"
        return text[11:19] if step < MINUTE else text[11:16]

    first = start + -start % min(step, HOUR)
    return Axis(start, end, [(t, label(t)) for t in range(first, end + 1, step)])


def magnified(axis: Axis, spans: Iterable[tuple[float, float]], factor: float) -> Axis:
    """A straight axis with more room for `spans`, which are in order and do not overlap."""
    values, room = [axis.low], [0.0]
    for left, right in [*spans, (axis.high, axis.high)]:
        for edge, weight in ((left, 1), (right, factor)):
            if (length := min(edge, axis.high) - values[-1]) > 0:
                values.append(values[-1] + length)
                room.append(room[-1] + length * weight)
    uneven = _Uneven(axis.low, axis.high, values=values, shares=[n / room[-1] for n in room])
    ticks: list[tuple[float, str]] = []
    for value, label in axis.ticks:
        if not ticks or uneven.share(value) - uneven.share(ticks[-1][0]) > len(label) * _LETTER:
            ticks.append((value, label))
    return replace(uneven, ticks=ticks)
