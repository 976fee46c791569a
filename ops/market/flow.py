"""The market's commands, without end and in bounded memory.

It never sees an event, as an open-loop test must not. So a few of its cancels come too late, for
an order that has traded, and are rejected: real ones are too.
"""

from typing import Final

from librt.random import Random

from ops.market.chance import Lottery
from ops.market.listings import Listing
from ops.market.mix import Mix
from ops.market.orders import LIMIT, Kind, OrderMaker, Touch
from shards import commands
from shards.commands import BUY, CANCEL, QUOTE, REPLACE, UNCHANGED, Command

STEPS: Final = ("order", "cancel", "replace", "quote", "move", "print", "bands", "pause")
_ORDER: Final = 0
_CANCEL: Final = 1
_REPLACE: Final = 2
_QUOTE: Final = 3
_MOVE: Final = 4
_PRINT: Final = 5
_BANDS: Final = 6

_VENUE_CODES: Final = "NPQZKJYBXVUHMCLD"
_OPENING_ORDERS: Final = 4
_RECENT: Final = 4  # most cancels are of an order sent a moment ago
_DRIFT_PERCENT: Final = 2  # how far a price strays from the close: well inside its bands


class _Resting:
    """An order that may still be in the book."""

    def __init__(self, kind: Kind, order: Command) -> None:
        self.kind = kind
        self.mpid: str = order[3]
        self.id: str = order[4]
        self.side: int = order[5]
        self.price: int = order[7]


class _Stock:
    def __init__(self, listing: Listing, venues: int) -> None:
        close = listing.prev_close
        self.listing = listing
        self.touch = Touch(listing.sym, close, close + listing.spread, listing.group)
        self.tick = self.touch.tick()
        self.bids = [0] * venues
        self.asks = [0] * venues
        self.resting: list[_Resting] = []
        self.paused = False


class Market:
    """Send `opening()`, then `take()` as often as you like, then `closing()`.

    The same listings, mix and seed give the same commands, however they are taken.
    """

    def __init__(self, listings: list[Listing], mix: Mix, seed: int, first_id: int = 1) -> None:
        self._stocks = [_Stock(listing, mix.venues) for listing in listings]
        self._stock_lottery = Lottery([listing.share for listing in listings])
        self._step_lottery = Lottery([mix.steps[step] for step in STEPS])
        self._random = Random(seed)
        self._maker = OrderMaker(mix.orders, self._random.randrange(1 << 62))
        codes = _VENUE_CODES
        self._venues = [codes[n] if n < len(codes) else f"V{n}" for n in range(mix.venues)]
        self._most_resting: int = mix.resting_orders
        self._pause_commands: int = mix.pause_commands
        self._paused: list[_Stock] = []
        self._resume_at: list[int] = []
        self._next_id = first_id
        self._taken = 0
        self._t = 0
        self._out: list[Command] = []

    def opening(self, t: int = 0) -> list[Command]:
        """Every symbol's listing, a quote from each venue, and a few resting orders."""
        self._t = t
        self._out.extend(stock.listing.command(t) for stock in self._stocks)
        for stock in self._stocks:
            for venue in range(len(self._venues)):
                self._quote(stock, venue)
            for _ in range(min(_OPENING_ORDERS, self._most_resting)):
                self._order(stock, LIMIT)
        return self._hand_over(len(self._out))

    def take(self, count: int, t: int = 0) -> list[Command]:
        """The next `count` commands. A step of several can run over, and keeps its own `t`."""
        self._t = t
        while len(self._out) < count:
            if self._paused and self._taken + len(self._out) >= self._resume_at[0]:
                self._resume()
            else:
                self._step(self._stocks[self._stock_lottery.draw(self._random)])
        self._taken += count
        return self._hand_over(count)

    def closing(self, t: int = 0) -> list[Command]:
        """Reopens what is paused, cancels what rests, and withdraws every quote."""
        self._t = t
        while self._paused:
            self._resume()
        for stock in self._stocks:
            while stock.resting:
                self._cancel(stock, len(stock.resting) - 1)
            sym = stock.touch.sym
            self._out.extend(commands.quote(sym, venue, 0, 0, 0, 0, t=t) for venue in self._venues)
        return self._hand_over(len(self._out))

    def _hand_over(self, count: int) -> list[Command]:
        taken, self._out = self._out, self._out[count:]
        del taken[count:]
        return taken

    def _step(self, stock: _Stock) -> None:
        step = self._step_lottery.draw(self._random)
        resting = len(stock.resting)
        if step <= _REPLACE:
            if resting == 0 or (step == _ORDER and resting < self._most_resting):
                self._order(stock, LIMIT if stock.paused else self._maker.draw_kind())
            elif step == _REPLACE:
                self._replace(stock)
            else:
                self._cancel(stock, self._choose(resting))
        elif step == _QUOTE or stock.paused:
            self._quote(stock, self._random.randrange(len(self._venues)))
        elif step == _MOVE:
            self._move(stock)
        elif step == _PRINT or (step == _BANDS and stock.listing.tier):
            self._print(stock)
        elif step == _BANDS:
            self._bands(stock)
        else:
            self._pause(stock)

    def _order(self, stock: _Stock, kind: Kind) -> None:
        order = self._maker.order(kind, stock.touch, str(self._next_id), self._t)
        self._next_id += 1
        self._out.append(order)
        if kind.rests:
            stock.resting.append(_Resting(kind, order))

    def _choose(self, resting: int) -> int:
        among = resting if self._random.randrange(4) == 0 else min(resting, _RECENT)
        return resting - 1 - int(self._random.randrange(among))

    def _cancel(self, stock: _Stock, index: int) -> None:
        order = stock.resting.pop(index)
        self._out.append((CANCEL, self._t, stock.touch.sym, order.mpid, order.id))

    def _replace(self, stock: _Stock) -> None:
        order = stock.resting[self._choose(len(stock.resting))]
        order.price = self._maker.price(order.kind, stock.touch, order.side)
        sym = stock.touch.sym
        self._out.append(
            (REPLACE, self._t, sym, order.mpid, order.id, UNCHANGED, order.price, False)
        )

    def _quote(self, stock: _Stock, venue: int) -> None:
        """The first venue is always at the best prices; the others, a fifth of the time."""
        random, touch = self._random, stock.touch
        bid, ask = touch.bid, touch.ask
        if venue:
            bid -= stock.tick * random.randrange(5)
            ask += stock.tick * random.randrange(5)
        stock.bids[venue], stock.asks[venue] = bid, ask
        bid_qty: int = 100 + 100 * random.randrange(10)
        ask_qty: int = 100 + 100 * random.randrange(10)
        name = self._venues[venue]
        self._out.append((QUOTE, self._t, touch.sym, name, bid, bid_qty, ask, ask_qty))

    def _move(self, stock: _Stock) -> None:
        """One tick up or down. Whoever the new quote leaves exposed gets out of the way."""
        touch, close = stock.touch, stock.listing.prev_close
        reach = max(stock.tick, close * _DRIFT_PERCENT // 100)
        up = self._random.randrange(-reach, reach) >= touch.bid - close
        touch.bid += stock.tick if up else -stock.tick
        touch.ask = touch.bid + stock.listing.spread
        for index in range(len(stock.resting) - 1, -1, -1):
            order = stock.resting[index]
            exposed = order.price >= touch.ask if order.side == BUY else order.price <= touch.bid
            if exposed and not order.kind.is_pegged:
                self._cancel(stock, index)
        for venue in range(len(self._venues) - 1, -1, -1):
            if venue == 0 or stock.bids[venue] > touch.bid or stock.asks[venue] < touch.ask:
                self._quote(stock, venue)

    def _print(self, stock: _Stock) -> None:
        touch = stock.touch
        price = touch.bid if self._random.randrange(2) else touch.ask
        qty: int = 100 + 100 * self._random.randrange(5)
        self._out.append(commands.tape_print(touch.sym, price, qty, t=self._t))

    def _bands(self, stock: _Stock) -> None:
        bid = stock.touch.bid
        width = bid // 10 // stock.tick * stock.tick
        self._out.append(commands.bands(stock.touch.sym, bid - width, bid + width, t=self._t))

    def _pause(self, stock: _Stock) -> None:
        for index in range(len(stock.resting) - 1, -1, -1):
            if not stock.resting[index].kind.is_plain:
                self._cancel(stock, index)
        self._out.append(commands.halt(stock.touch.sym, "luld", t=self._t))
        stock.paused = True
        self._paused.append(stock)
        self._resume_at.append(self._taken + len(self._out) + self._pause_commands)

    def _resume(self) -> None:
        stock = self._paused.pop(0)
        del self._resume_at[0]
        stock.paused = False
        self._out.append(commands.resume(stock.touch.sym, t=self._t))
