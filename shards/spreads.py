"""The thirty-day median spread of Rule 7.31E(h)(3)(D)(i)(B), learnt from the quotes."""

from typing import Final

from mypy_extensions import i64

DAYS: Final = 30


class Spreads:
    """How long the PBBO stood at each spread, in each core session."""

    def __init__(self) -> None:
        self.past: list[dict[int, int]] = []
        self.today: dict[int, int] = {}
        self.spread: i64 = 0  # 0 while the time does not count
        self.since: i64 = 0

    def observe(self, now: i64, spread: i64) -> None:
        if now != self.since:
            if self.spread:
                self.today[self.spread] = self.today.get(self.spread, 0) + now - self.since
            self.since = now
        self.spread = spread

    def close_day(self) -> int:
        """The time-weighted median, today included; 0 if there has never been a spread."""
        if self.today:
            self.past = [*self.past, self.today][-DAYS:]
            self.today = {}
        pooled: dict[int, int] = {}
        for day in self.past:
            for spread, span in day.items():
                pooled[spread] = pooled.get(spread, 0) + span
        half = sum(pooled.values())
        for spread in sorted(pooled):
            half -= 2 * pooled[spread]
            if half <= 0:
                return spread
        return 0
