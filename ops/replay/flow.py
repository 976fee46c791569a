"""A seeded flow of every order type and modifier around real quotes.

It reads the market and never an event, so every rulebook and shard count gets the same flow. The
price of that is that some of its cancels come too late, for an order that has traded.
"""

import zlib
from collections.abc import Iterable, Iterator
from typing import Final, NamedTuple

from librt.random import Random

from ops.market.orders import FIRMS, INSIDE, KINDS, Kind, OrderMaker, Touch
from ops.replay.away import AwayQuote
from shards import calendar, commands, grid, rulebook, terms
from shards.commands import BUY, PRINT, QUOTE, SELL, SYMBOL, Command
from shards.times import MINUTE, SECOND

_ORDERS_PER_QUOTE: Final = 0.1  # so orders come in bursts when the quotes do, as real ones do
_QUIET: Final = 5 * SECOND  # after this long without an order, the next quote is sure to bring one
_ORDERS_PER_PRINT: Final = 0.25
_REPLACES: Final = 0.05
_MOST_RESTING: Final = 12
_MOST_TAKEN: Final = 1000  # shares
_WIDEST_PERCENT: Final = 10  # a wider quote says nothing of what the stock is worth

# Kinds not named here have weight 1. Pegs and what meets them are common enough to study.
_WEIGHTS: Final = {"limit": 10, "limit_marketable": 2, "mpl_ioc": 3, "discretionary_peg": 6}
_PROBE: Final = Kind(INSIDE, tif="ioc")  # seeks hidden orders inside the spread
_PROBES: Final = 0.15
_CONTINUOUS: Final[dict[str, float]] = {
    name: _WEIGHTS.get(name, 1)
    for name, kind in KINDS.items()
    if not terms.terms_of(kind.style).auction_only
}


class _Resting(NamedTuple):
    kind: Kind
    order: Command


def with_orders(market: Iterable[Command], seed: int) -> Iterator[Command]:
    """The market's commands, each followed by the orders that it prompts."""
    traders: dict[str, _Trader] = {}
    for command in market:
        yield command
        kind, sym = command[0], command[2]
        if kind == QUOTE:
            yield from traders[sym].on_quote(command)
        elif kind == PRINT:
            yield from traders[sym].on_print(command)
        elif kind == SYMBOL:
            traders[sym] = _Trader(command, seed)


class _Trader:
    """Everyone who trades one symbol. Its chance is its own, whatever else is replayed."""

    def __init__(self, listing: Command, seed: int) -> None:
        sym = listing[2]
        self._random = Random(zlib.crc32(f"{seed} {sym}".encode()))
        self._maker = OrderMaker(_CONTINUOUS, self._random.randrange(1 << 62))
        self._away = AwayQuote()
        self._group = commands.GROUPS[listing[4]]
        self._touch = Touch(sym, 0, 0, self._group, listing[5])
        self._hours = calendar.hours_from(listing[1], rulebook.named("american"))
        self._resting: list[_Resting] = []
        self._unmatched: Command | None = None
        self._sent = 0
        self._last_sent_at = 0

    def on_quote(self, quote: Command) -> Iterator[Command]:
        t, moved = quote[1], self._away.update(quote)
        self._touch.bid, self._touch.ask = self._away.bid, self._away.ask
        if not self._can_trade(t):
            return
        if moved:
            yield from self._pull_stale_quotes(t)
        if self._random.random() < _ORDERS_PER_QUOTE + (t - self._last_sent_at) / _QUIET:
            self._last_sent_at = t
            yield from self._send(t)

    def on_print(self, trade: Command) -> Iterator[Command]:
        """Follow a real taker: a print over the midpoint was a buy, and one under it a sale."""
        _, t, sym, price, qty, _ = trade
        touch = self._touch
        lean = 2 * price - touch.bid - touch.ask
        if not (lean and self._can_trade(t) and t >= self._hours.early):
            return
        if touch.bid <= price <= touch.ask and self._random.random() < _ORDERS_PER_PRINT:
            side, limit = BUY if lean > 0 else SELL, grid.nearest(price, touch.in_pilot)
            mpid = FIRMS[self._random.randrange(len(FIRMS))]
            qty = min(qty, _MOST_TAKEN)
            yield commands.order(sym, self._next_id(), side, qty, limit, t=t, mpid=mpid, tif="ioc")

    def _can_trade(self, t: int) -> bool:
        """By American's hours, whichever rulebook is in use."""
        if t >= self._hours.closed:
            self._hours = calendar.hours_from(t, rulebook.named("american"))
            self._resting.clear()
        elif t >= self._hours.late and self._last_sent_at < self._hours.late:
            self._resting.clear()  # they expired at the close
        bid, ask = self._touch.bid, self._touch.ask
        return t >= self._hours.order_entry and 0 < bid < ask <= bid + bid * _WIDEST_PERCENT // 100

    def _pull_stale_quotes(self, t: int) -> Iterator[Command]:
        """Left alone, our displayed orders would hold the PBBO where the market no longer is."""
        touch = self._touch
        for resting in list(self._resting):
            side, _, price, style = resting.order[5:9]
            alone = price > touch.bid if side == BUY else price < touch.ask
            if alone and terms.terms_of(style).displayed:
                yield self._cancel(resting, t)

    def _send(self, t: int) -> Iterator[Command]:
        hours, chance = self._hours, self._random.random()
        if hours.core - 30 * MINUTE <= t < hours.core - 5 * SECOND and chance < 0.5:
            yield self._for_auction("market_on_open" if chance < 0.1 else "limit_on_open", t)
        elif hours.late - 20 * MINUTE <= t < hours.late - 10 * MINUTE and chance < 0.2:
            yield self._for_auction("market_on_close" if chance < 0.04 else "limit_on_close", t)
        elif self._resting and chance > 1 - _REPLACES:
            yield self._replace(t)
        else:
            if len(self._resting) == _MOST_RESTING:
                yield self._cancel(self._resting[0], t)
            kind = self._draw_kind(t)
            order = self._maker.order(kind, self._touch, self._next_id(), t)
            if kind.rests:
                self._resting.append(_Resting(kind, order))
            yield order

    def _for_auction(self, kind: str, t: int) -> Command:
        """Every second one offsets the last, and each has room for the price to move meanwhile."""
        now = self._touch
        room = now.bid * self._random.randrange(50, 150) // 10_000
        touch = Touch(now.sym, now.bid - room, now.ask + room, self._group, now.round_lot)
        order, last = self._maker.order(KINDS[kind], touch, self._next_id(), t), self._unmatched
        self._unmatched = None
        if last is None or t - last[1] > 30 * MINUTE:
            self._unmatched = order
            return order
        side = SELL if last[5] == BUY else BUY
        return (*order[:5], side, last[6], self._maker.price(KINDS[kind], touch, side), *order[8:])

    def _draw_kind(self, t: int) -> Kind:
        hours = self._hours
        while True:
            kind = _PROBE if self._random.random() < _PROBES else self._maker.draw_kind()
            drawn = terms.terms_of(kind.style)
            if t < hours.early:
                allowed = drawn.displayed
            else:
                allowed = drawn.type != terms.MARKET or hours.core <= t < hours.late
            if allowed:
                return kind

    def _replace(self, t: int) -> Command:
        kind, order = self._resting.pop()
        price = self._maker.price(kind, self._touch, order[5])
        self._resting.append(_Resting(kind, (*order[:7], price, *order[8:])))
        return commands.replace(order[2], order[4], price=price, t=t, mpid=order[3])

    def _cancel(self, resting: _Resting, t: int) -> Command:
        self._resting.remove(resting)
        return commands.cancel(resting.order[2], resting.order[4], t=t, mpid=resting.order[3])

    def _next_id(self) -> str:
        self._sent += 1
        return f"o{self._sent}"
