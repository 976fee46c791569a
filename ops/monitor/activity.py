"""What each symbol has done of late, worked out from the totals that its shard reports."""

from collections.abc import Iterable
from typing import Final

from shards.stats import SymbolStats

WORST_WINDOW_S: Final = 60.0
# Slow to forget, so that the exported symbols seldom change, and one that halts stays among them.
BUSY_HALF_LIFE_S: Final = 600.0
# A crumbling quote lasts 10 ms, which nobody would see.
CRUMBLED_WINDOW_S: Final = 5.0

_NEVER: Final = float("-inf")


class Activity:
    """One symbol's. Times are seconds on any steady clock."""

    __slots__ = ("_commands", "_crumbled_at", "_peaks", "_seen_at", "stats")

    def __init__(self, stats: SymbolStats, now: float) -> None:
        self.stats = stats
        self._seen_at = now
        self._commands = float(stats.commands)
        self._crumbled_at = _NEVER
        # (when, latency): each is worse than all after it, so the first in the window is the worst.
        self._peaks = [(now, stats.latency_max_ns)]

    def update(self, stats: SymbolStats, now: float) -> None:
        before = self.stats
        self._commands = self.busyness(now) + max(0, stats.commands - before.commands)
        if stats.bid_crumbles + stats.ask_crumbles > before.bid_crumbles + before.ask_crumbles:
            self._crumbled_at = now
        if stats.latency_count != before.latency_count:
            worst, start = stats.latency_max_ns, now - WORST_WINDOW_S
            standing = [peak for peak in self._peaks if peak[1] > worst and peak[0] > start]
            self._peaks = [*standing, (now, worst)]
        self.stats, self._seen_at = stats, now

    def busyness(self, now: float) -> float:
        """Its commands, each counting for less as it ages."""
        weight: float = 0.5 ** ((now - self._seen_at) / BUSY_HALF_LIFE_S)
        return self._commands * weight

    def worst_latency_ns(self, now: float) -> int:
        for when, latency in self._peaks:
            if when > now - WORST_WINDOW_S:
                return latency
        return 0

    def has_crumbled(self, now: float) -> bool:
        return self.stats.crumbling != "none" or self._crumbled_at > now - CRUMBLED_WINDOW_S


def follow(known: dict[str, Activity], rows: Iterable[SymbolStats], now: float) -> list[Activity]:
    """Bring `known` up to date with one shard's rows, and give that shard's part of it."""
    found = []
    for stats in rows:
        activity = known.get(stats.sym)
        if activity is None:
            activity = known[stats.sym] = Activity(stats, now)
        elif activity.stats is not stats:
            activity.update(stats, now)
        found.append(activity)
    return found
