"""Auctions. The price is found by trying every price on the grid."""

from typing import NamedTuple

from shards import events
from shards.prices import CENT, DOLLAR
from shards.times import HOUR, MINUTE, SECOND

from .checks import SESSIONS
from .orders import BUY, SELL, WORD, Order, Piece, lower_of, within


class Interest(NamedTuple):
    """Shares in an auction: a piece, or a part of an order that has not yet arrived."""

    order: Order
    piece: Piece | None
    qty: int
    limit: int | None
    reserve: bool
    time: int


class Indication(NamedTuple):
    price: int = 0
    matched: int = 0
    imbalance: int = 0
    market_imbalance: int = 0
    side: int = 0


def shares(interest, side, price):
    """What a side would trade at `price`."""
    return sum(part.qty for part in interest[side] if within(side, price, part.limit))


def market_shares(interest, side):
    return sum(part.qty for part in interest[side] if part.limit is None)


def matched_at(interest, price):
    return min(shares(interest, BUY, price), shares(interest, SELL, price))


def leaves_a_better_limit(interest, price):
    for side in (BUY, SELL):
        better = [p.qty for p in interest[side] if p.limit and side * p.limit > side * price]
        if better and sum(better) + market_shares(interest, side) > matched_at(interest, price):
            return True
    return False


class Auctions:
    def takes_part(self, order, auction):
        session = self.session if auction == "halt" else "core"
        if order.is_auction_only:
            return session == "core" and (order.tif == "close") == (auction == "close")
        return session in order.sessions and (order.is_displayed or order.type == "market")

    def interest(self, auction, with_reserve=True):
        """Each side's shares, in the order in which they fill."""
        found = {BUY: [], SELL: []}
        for order in self.orders:
            if not self.takes_part(order, auction):
                continue
            front = min(order.left, order.display or order.left)
            parts = [(p, p.qty, not p.displayed, p.time) for p in order.pieces] or [
                (None, front, False, order.accepted),
                (None, order.left - front, True, order.accepted),
            ]
            for piece, qty, reserve, time in parts:
                shown = piece.display if piece and not self.halt else None
                limit = lower_of(order.side, order.limit, self.permitted_price(order, shown))
                if qty and (with_reserve or not reserve):
                    found[order.side].append(Interest(order, piece, qty, limit, reserve, time))
        for side, parts in found.items():
            parts.sort(key=lambda p: (bool(p.limit), -side * (p.limit or 0), p.reserve, p.time))
        return found

    def collar(self, price):
        rounded = (
            self.grid.round_down(BUY, price) if self.rules.is_2017 else self.grid.nearest(price)
        )
        return max(rounded, self.grid.mpv(0))

    def reference_and_collars(self, auction):
        if self.halt:
            return self.halt_reference_and_collars()
        reference = self.last_sale or self.prev_close
        if auction == "open":
            midpoint = self.pbbo.midpoint
            tight = midpoint is not None and 10 * (self.pbbo.ask - self.pbbo.bid) <= midpoint
            reference = midpoint if tight else self.prev_close
        if not reference:
            return None, {BUY: None, SELL: None}
        width = max(50 * CENT, reference // 10)
        return reference, {side: self.collar(reference + side * width) for side in (BUY, SELL)}

    def halt_reference_and_collars(self):
        hit, bands = self.halt.band_hit, self.halt.bands
        reference = bands[hit] if hit else self.last_sale or self.prev_close
        if not reference:
            return None, {BUY: None, SELL: None}
        width = reference // 20 if reference > 3 * DOLLAR else 15 * CENT
        collars = {side: self.collar(reference + side * width) for side in (BUY, SELL)}
        if hit:
            collars[-hit] = self.collar(bands[-hit])
        for side in self.halt.extensions:
            collars[side] = self.collar(collars[side] + side * width)
        return reference, collars

    def uncollared_price(self, interest, reference):
        named = [part.limit for parts in interest.values() for part in parts if part.limit]
        named += [self.grid.nearest(reference) or self.grid.mpv(0)] if reference else []
        if not named or not interest[BUY] or not interest[SELL]:
            return None
        volumes = {p: matched_at(interest, p) for p in self.grid.prices(min(named), max(named))}
        most = max(volumes.values(), default=0)
        if most == 0:
            return None
        best = [p for p in volumes if volumes[p] == most and not leaves_a_better_limit(interest, p)]
        target = reference or (best[0] + best[-1]) // 2
        return min(best, key=lambda price: (abs(price - target), -price))

    def is_past(self, side, price, collar):
        if collar is None:
            return False
        return (
            within(side, collar, price) if self.rules.is_2017 else not within(side, price, collar)
        )

    def indication(self, auction, with_reserve=True):
        interest = self.interest(auction, with_reserve)
        reference, collars = self.reference_and_collars(auction)
        price = self.uncollared_price(interest, reference)
        if price is None:
            excess = market_shares(interest, BUY) - market_shares(interest, SELL)
            return Indication(0, 0, abs(excess), abs(excess), (excess > 0) - (excess < 0))
        for side in (BUY, SELL):
            if self.is_past(side, price, collars[side]):
                price = (
                    self.grid.below(side, collars[side]) if self.rules.is_2017 else collars[side]
                )
                break
        excess = shares(interest, BUY, price) - shares(interest, SELL, price)
        side, matched = (excess > 0) - (excess < 0), matched_at(interest, price)
        unmatched = max(0, market_shares(interest, side) - matched) if side else 0
        return Indication(price, matched, abs(excess), unmatched, side)

    def run_auction(self, auction):
        interest, found = self.interest(auction), self.indication(auction)
        _, collars = self.reference_and_collars(auction)
        price = found.price if found.matched else 0
        self.emit(
            events.AUCTION, auction, price, found.matched, collars[SELL] or 0, collars[BUY] or 0
        )
        buys, sells, left = interest[BUY], interest[SELL], found.matched
        while left:
            buy, sell = buys[0], sells[0]
            qty = min(buy.qty, sell.qty, left)
            self.trade((buy.order, buy.piece), (sell.order, sell.piece), price, qty, "none")
            left -= qty
            for parts in (buys, sells):
                parts[0] = parts[0]._replace(qty=parts[0].qty - qty)
                if not parts[0].qty:
                    del parts[0]
        for order in list(self.orders):
            if self.takes_part(order, auction) and not order.is_displayed:
                self.cancel(order, "unfilled")
        return price

    # The freeze, and imbalance publication

    def freeze_starts(self, auction):
        if auction == "open":
            return self.hours["core"] - 5 * SECOND
        return self.hours["late"] - self.rules.closing_freeze

    def in_freeze(self, auction):
        ends = self.hours["core" if auction == "open" else "late"]
        return self.freeze_starts(auction) <= self.now < ends

    def is_frozen(self, order):
        return order.is_auction_only and self.in_freeze(order.tif)

    def publication(self):
        """The auction whose imbalance is being published."""
        if self.session == "core" and self.now >= self.hours["late"] - 10 * MINUTE:
            return "close"
        if self.halt:
            return "halt" if self.session in SESSIONS else None
        if self.session == "core":
            return "close" if self.now >= self.hours["late"] - HOUR else None
        return "open" if self.hours["core"] - 90 * MINUTE <= self.now < self.hours["core"] else None

    def note_publication(self):
        if self.publication() != self.publishing:
            self.publishing, self.published = self.publication(), Indication()

    def publish_imbalance(self):
        auction = self.publishing
        if auction:
            found = self.indication(auction, auction == "halt" or self.in_freeze(auction))
            if found != self.published:
                self.published = found
                self.emit(events.IMBALANCE, auction, *found[:4], WORD[found.side])
