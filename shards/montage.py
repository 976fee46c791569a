"""The montage: each away venue's quote, and the best of them. The feed and the book share it."""

import sys
from typing import Any, Final

from librt.vecs import append, vec
from mypy_extensions import i64

from shards.grid import ABSENT, UNBOUNDED, unsigned


class AwaySide:
    """The venues' bids, or their offers, in signed prices (see `shards.grid`).

    Each venue has a slot in a few packed arrays, so that finding the best reads little memory.
    """

    def __init__(self, sign: i64, names: list[str]) -> None:
        self.sign = sign
        self.band: i64 = UNBOUNDED  # a bid above the upper LULD band cannot be executed
        self.best: i64 = ABSENT
        self.venues: i64 = 0  # how many are at the best price
        self.moved = False  # either of those may have, since a book last looked
        self.names: Final = names
        self.prices = vec[i64]()
        self.quoted = vec[i64]()
        self.left = vec[i64]()  # what we have not routed to

    def add_slot(self) -> None:
        self.prices = append(self.prices, ABSENT)
        self.quoted = append(self.quoted, 0)
        self.left = append(self.left, 0)

    def price(self) -> i64:
        """The best price as people write it, or 0."""
        return unsigned(self.best)

    def size(self) -> i64:
        shares: i64 = 0
        for slot in range(len(self.prices)):
            if self.prices[slot] == self.best:
                shares += self.left[slot]
        return shares

    def update(self, slot: i64, price: i64, qty: i64) -> bool:
        """Routed shares stay gone until the venue quotes another price or size."""
        before = self.prices[slot]
        signed = self.sign * price
        if price == 0 or qty == 0:
            signed, qty = ABSENT, 0
        if signed == before and qty == self.quoted[slot]:
            return False
        resized = signed == before and self.left[slot] > 0
        self.prices[slot] = signed
        self.quoted[slot] = self.left[slot] = qty
        if not resized and (signed >= self.best or before == self.best):
            self.find_best()
        return True

    def find_best(self) -> None:
        prices, left = self.prices, self.left
        best: i64 = ABSENT
        venues: i64 = 0
        for slot in range(len(prices)):
            price = prices[slot]
            if best <= price <= self.band and left[slot]:
                if price > best:
                    best, venues = price, 0
                venues += 1
        self.moved = True
        self.best = best
        self.venues = venues

    def take(self, most: i64) -> tuple[str, i64]:
        """Route to the largest quote at the best price, then the first by name. Gives the fill."""
        names, left = self.names, self.left
        chosen: i64 = -1
        for slot in range(len(left)):
            if self.prices[slot] == self.best and (
                chosen < 0
                or left[slot] > left[chosen]
                or (left[slot] == left[chosen] and names[slot] < names[chosen])
            ):
                chosen = slot
        qty = min(most, left[chosen])
        left[chosen] -= qty
        self.find_best()
        return names[chosen], qty

    def quotes_at(self, price: i64) -> bool:
        """Whether a venue can be executed at this unsigned price."""
        signed = self.sign * price
        if signed <= self.band:
            for slot in range(len(self.prices)):
                if self.prices[slot] == signed and self.left[slot]:
                    return True
        return False


class Montage:
    def __init__(self) -> None:
        self.slots: dict[str, int] = {}
        self.names: Final[list[str]] = []
        self.bids = AwaySide(1, self.names)
        self.asks = AwaySide(-1, self.names)

    def update(self, venue: str, bid: i64, bid_qty: i64, ask: i64, ask_qty: i64) -> bool:
        """Replace a venue's quote, and say whether it differs from its last."""
        slot = self.slots.get(venue)
        if slot is None:
            slot = self._add_venue(sys.intern(venue))  # thousands of books share a dozen names
        bid_changed = self.bids.update(slot, bid, bid_qty)
        return self.asks.update(slot, ask, ask_qty) or bid_changed

    def _add_venue(self, venue: str) -> int:
        slot = self.slots[venue] = len(self.names)
        self.names.append(venue)
        self.bids.add_slot()
        self.asks.add_slot()
        return slot

    def save(self) -> list[tuple[Any, ...]]:
        """A row for each venue, fit for msgpack."""
        bids, asks = self.bids, self.asks
        rows: list[tuple[Any, ...]] = []
        for slot, venue in enumerate(self.names):
            bid, ask = unsigned(bids.prices[slot]), unsigned(asks.prices[slot])
            bid_qty, ask_qty = bids.quoted[slot], asks.quoted[slot]
            rows.append((venue, bid, bid_qty, bids.left[slot], ask, ask_qty, asks.left[slot]))
        return rows

    def load(self, rows: list[list[Any]]) -> None:
        for venue, bid, bid_qty, bid_left, ask, ask_qty, ask_left in rows:
            self.update(venue, bid, bid_qty, ask, ask_qty)
            self.bids.left[-1] = bid_left
            self.asks.left[-1] = ask_left
        self.bids.find_best()
        self.asks.find_best()
