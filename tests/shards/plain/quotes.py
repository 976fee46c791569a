"""The away market, the PBBO and the crumbling quote."""

from dataclasses import dataclass
from math import exp
from typing import NamedTuple

from shards import events
from shards.times import MILLISECOND

from .orders import BUY, SELL, higher_of, within

QUOTE_WORD = {BUY: "bid", SELL: "ask", 0: "none"}


@dataclass
class AwayQuote:
    price: int
    quoted: int
    left: int  # what our routes have not used up


class Pbbo(NamedTuple):
    bid: int | None = None
    ask: int | None = None
    bids: int = 0
    asks: int = 0

    def price(self, side):
        return self.bid if side == BUY else self.ask

    def count(self, side):
        return self.bids if side == BUY else self.asks

    @property
    def two_sided(self):
        return self.bid is not None and self.ask is not None

    @property
    def locked_or_crossed(self):
        return self.two_sided and self.bid >= self.ask

    @property
    def midpoint(self):
        """None unless the PBBO is sound."""
        return (self.bid + self.ask) // 2 if self.two_sided and self.bid < self.ask else None


class Quotes:
    def take_quote(self, venue, side, price, qty):
        old = self.away.get((venue, side))
        if not (price and qty):
            self.away.pop((venue, side), None)
        elif old is None or (old.price, old.quoted) != (price, qty):
            self.away[venue, side] = AwayQuote(price, qty, qty)

    def band(self, side):
        """The band in force that a `side` order may not pass: the upper one for a buy."""
        return self.bands[side] if self.bands and self.session == "core" else None

    def away_quotes(self, side):
        return {
            venue: quote
            for (venue, quoted_side), quote in self.away.items()
            if quoted_side == side and quote.left and within(side, quote.price, self.band(side))
        }

    def away_best(self, side):
        return higher_of(side, *(quote.price for quote in self.away_quotes(side).values()))

    def own_best(self, side):
        shown = [] if self.halt else [p for p in self.pieces(side) if p.display is not None]
        shares = 0
        for piece in sorted(shown, key=lambda piece: -side * piece.display):
            shares += piece.qty
            if shares >= self.round_lot:
                return piece.display
        return None

    def work_out_pbbo(self):
        self.own = {side: self.own_best(side) for side in (BUY, SELL)}
        best, count = {}, {}
        for side in (BUY, SELL):
            prices = [quote.price for quote in self.away_quotes(side).values()]
            prices += [self.own[side]] if self.own[side] else []
            best[side] = higher_of(side, *prices)
            count[side] = prices.count(best[side])
        old, self.pbbo = self.pbbo, Pbbo(best[BUY], best[SELL], count[BUY], count[SELL])
        if self.pbbo != old:
            self.history.append((self.now, self.pbbo))
            self.watch_for_crumbling(old)

    def watch_for_crumbling(self, old):
        side = self.crumbling
        if side and self.pbbo.price(side) != old.price(side):
            side = 0
        for near in (BUY, SELL):
            if self.is_unstable(near):
                side, self.crumbling_until = near, self.now + 10 * MILLISECOND
        self.set_crumbling(side)

    def set_crumbling(self, side):
        if side != self.crumbling:
            self.crumbling = side
            self.emit(events.CRUMBLING, QUOTE_WORD[side])

    def is_unstable(self, near):
        now = self.pbbo
        if self.rules.coefficients is None or now.midpoint is None:
            return False
        older = (pbbo for t, pbbo in reversed(self.history) if t <= self.now - MILLISECOND)
        before = next(older, Pbbo())
        variables = (1, now.count(near), now.count(-near), before.count(near), before.count(-near))
        score = sum(c * v for c, v in zip(self.rules.coefficients, variables, strict=True))
        return (
            (now.bid, now.ask) == (before.bid, before.ask)
            and now.ask - now.bid <= self.median_spread()
            and now.count(-near) > now.count(near)
            and 1 / (1 + exp(-score)) > 0.32
        )

    def median_spread(self):
        if self.given_median_spread:
            return self.given_median_spread
        spells = sorted(spell for day in self.past_spreads[-30:] for spell in day)
        total, so_far = sum(lasted for _, lasted in spells), 0
        for spread, lasted in spells:
            so_far += lasted
            if 2 * so_far >= total:
                return spread
        return self.grid.mpv(self.pbbo.bid)
