"""Execution quality: how much of a kind of order filled, and how good the prices were."""

import math
from dataclasses import dataclass, field
from typing import Any

from ops.replay.blotter import HORIZONS, Fill, Order
from shards import calendar, rulebook
from shards.prices import CENT
from shards.times import SECOND


@dataclass
class PerShare:
    """A mean amount for each share, over fills, with its standard error."""

    fills: int = 0
    shares: int = 0
    total: int = 0
    _totals_squared: int = 0
    _totals_by_shares: int = 0
    _shares_squared: int = 0

    def add(self, amount: int, shares: int) -> None:
        self.fills += 1
        self.shares += shares
        self.total += amount * shares
        self._totals_squared += (amount * shares) ** 2
        self._totals_by_shares += amount * shares**2
        self._shares_squared += shares**2

    def cents(self) -> float | None:
        return round(self.total / self.shares / CENT, 4) if self.fills else None

    def error_cents(self) -> float | None:
        """As for a ratio of two sums, taking the fills to be independent."""
        if self.fills < 2:
            return None
        mean = self.total / self.shares
        squares = self._totals_squared - 2 * mean * self._totals_by_shares
        squares = max(squares + mean**2 * self._shares_squared, 0) * self.fills / (self.fills - 1)
        return round(math.sqrt(squares) / self.shares / CENT, 4)


def is_measured(fill: Fill) -> bool:
    """Prices are judged in continuous core trading: outside it, a few wide quotes swamp a mean."""
    hours = calendar.hours_from(fill.t - fill.t % SECOND, rulebook.named("american"))
    return fill.role in ("took", "rested") and hours.core <= fill.t < hours.late


@dataclass
class Markouts:
    """What an order has gained, against the midpoint, at each horizon after its fills."""

    fills: int = 0
    shares: int = 0
    horizons: dict[str, PerShare] = field(default_factory=lambda: {h: PerShare() for h in HORIZONS})

    def add(self, fill: Fill) -> None:
        self.fills += 1
        self.shares += fill.qty
        for mean, midpoint in zip(self.horizons.values(), fill.midpoints, strict=True):
            if midpoint:
                mean.add(fill.sign * (midpoint - fill.price), fill.qty)

    def as_dict(self) -> dict[str, Any]:
        shown: dict[str, Any] = {"fills": self.fills, "shares": self.shares}
        for name, mean in self.horizons.items():
            shown[f"markout_{name}_cents"] = mean.cents()
            shown[f"markout_{name}_error_cents"] = mean.error_cents()
        return shown


@dataclass
class Quality:
    orders: int = 0
    rejected: int = 0
    shares: int = 0
    fills: int = 0
    volume: int = 0
    routed_volume: int = 0
    taking: PerShare = field(default_factory=PerShare)
    resting: PerShare = field(default_factory=PerShare)
    markouts: Markouts = field(default_factory=Markouts)

    def add_order(self, order: Order) -> None:
        self.orders += 1
        if order.fate.startswith("rejected"):
            self.rejected += 1
        else:
            self.shares += order.qty

    def add_fill(self, fill: Fill) -> None:
        self.fills += 1
        if fill.role == "routed":
            self.routed_volume += fill.qty
            return
        self.volume += fill.qty
        if is_measured(fill):
            self.markouts.add(fill)
            if fill.far_side:
                improvement = self.taking if fill.role == "took" else self.resting
                improvement.add(fill.sign * (fill.far_side - fill.price), fill.qty)

    def as_dict(self) -> dict[str, Any]:
        filled = self.volume + self.routed_volume
        return {
            "orders": self.orders,
            "rejected": self.rejected,
            "shares": self.shares,
            "fills": self.fills,
            "volume": self.volume,
            "routed_volume": self.routed_volume,
            "fill_rate": round(filled / self.shares, 4) if self.shares else None,
            "improvement_taking_cents": self.taking.cents(),
            "improvement_resting_cents": self.resting.cents(),
            **{f"markout_{h}_cents": mean.cents() for h, mean in self.markouts.horizons.items()},
        }
