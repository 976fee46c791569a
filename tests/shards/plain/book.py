"""One symbol's book: its state, its commands and its events."""

import dataclasses

from shards import commands, events

from .auctions import Auctions, Indication
from .checks import Checks
from .day import Day, Halt
from .matching import Matching
from .orders import BUY, SELL, Grid, Order
from .pricing import Pricing
from .quotes import Pbbo, Quotes
from .rulebooks import RULEBOOKS


class PlainBook(Quotes, Checks, Pricing, Matching, Auctions, Day):
    def __init__(self, listing, now):
        self.sym, self.prev_close, group, self.round_lot = listing[2:6]
        self.given_median_spread, rulebook, self.price_protection = listing[6:9]
        self.group = commands.GROUPS[group]
        self.grid = Grid(nickels=self.group != "control")
        self.rules = RULEBOOKS[rulebook]

        self.now = self.last_change = now
        self.events, self.seq, self.stamps = [], 0, 0
        self.orders = []  # in the order accepted

        self.away, self.own, self.pbbo = {}, {BUY: None, SELL: None}, Pbbo()
        self.history, self.spreads, self.past_spreads = [], [], []
        self.crumbling = self.crumbling_until = 0
        self.bands = self.limit_state = self.halt = None
        self.last_sale = self.closing_price = None
        self.ssr_until, self.breakers, self.breaker_ends = 0, set(), 0

        self.hours = self.hours_after(now)
        self.session = self.announced = self.session_now()
        self.publishing, self.published = self.publication(), Indication()

    def emit(self, kind, *fields):
        self.seq += 1
        self.events.append((kind, self.sym, self.seq, self.now, *fields))

    def stamp(self):
        self.stamps += 1
        return self.stamps

    def pieces(self, side):
        return [piece for order in self.orders if order.side == side for piece in order.pieces]

    def find(self, mpid, id):
        return next((order for order in self.orders if (order.mpid, order.id) == (mpid, id)), None)

    # Taking shares off an order

    def shrink(self, piece, qty):
        piece.qty -= qty
        if not piece.qty:
            piece.order.pieces.remove(piece)

    def reduce(self, order, qty, piece=None):
        """Without a piece, the reserve goes first and then the newest slice."""
        order.left -= qty
        last_first = sorted(order.pieces, key=lambda piece: (piece.displayed, -piece.time))
        for part in [piece] if piece else last_first:
            taken = min(qty, part.qty)
            self.shrink(part, taken)
            qty -= taken
        if not order.left and order in self.orders:
            self.orders.remove(order)

    def fill(self, order, piece, qty):
        order.filled += qty
        self.reduce(order, qty, piece)

    def trade(self, one, other, price, qty, taker):
        (buy, _), (sell, _) = (one, other) if one[0].side == BUY else (other, one)
        self.emit(events.TRADE, price, qty, buy.mpid, buy.id, sell.mpid, sell.id, taker)
        self.fill(*one, qty)
        self.fill(*other, qty)
        self.note_sale(price)

    def cancel(self, order, reason, qty=None):
        self.emit(events.CANCELLED, order.mpid, order.id, qty or order.left, reason)
        self.reduce(order, qty or order.left)

    # Commands

    def apply(self, command):
        getattr(self, f"on_{commands.NAMES[command[0]]}")(command)
        if command[0] != commands.BOOK:
            self.settle()
        self.last_change = self.now

    def reject(self, command, reason):
        mpid, id = command[3:5] if command[0] <= commands.REPLACE else ("", "")
        self.emit(events.REJECTED, mpid, id, reason, "", commands.NAMES[command[0]])

    def enter(self, order):
        order.accepted = self.stamp()
        self.orders.append(order)
        self.cancel_if_below_mts(order)
        if order.left and not self.must_wait(order):
            self.arrive(order)

    def on_order(self, command):
        order = Order.read(command)
        order.sessions = order.sessions or self.default_sessions(order)
        if reason := "duplicate_id" if self.find(order.mpid, order.id) else self.refusal(order):
            self.reject(command, reason)
        else:
            self.emit(events.ACCEPTED, order.mpid, order.id)
            self.enter(order)

    def on_cancel(self, command):
        order = self.find(*command[3:5])
        if order and not self.is_frozen(order):
            self.cancel(order, "requested")
        else:
            self.reject(command, "auction_freeze" if order else "unknown_order")

    def on_replace(self, command):
        if not (old := self.find(*command[3:5])):
            self.reject(command, "unknown_order")
            return
        total, limit, requeue = command[5:]
        filled = 0 if requeue else old.filled
        left = old.left if total == commands.UNCHANGED else total - filled
        limit = old.limit if limit == commands.UNCHANGED else limit or None
        new = dataclasses.replace(
            old, left=left, filled=filled, limit=limit, announced=None, pieces=[]
        )
        in_place = left <= 0 or (left <= old.left and limit == old.limit and not requeue)
        reason = None if in_place else self.refusal(new)
        if in_place and left > 0 and old.type == "tracking" and self.bad_quantity(new):
            reason = "bad_quantity"
        if reason or self.is_frozen(old):
            self.reject(command, reason or "auction_freeze")
        elif left <= 0:
            self.cancel(old, "requested")
        elif in_place:
            self.emit(events.REPLACED, old.mpid, old.id, left, limit or 0)
            self.reduce(old, old.left - left)
            self.cancel_if_below_mts(old)
        else:
            self.emit(events.REPLACED, old.mpid, old.id, left, limit or 0)
            self.reduce(old, old.left)
            self.settle()
            self.enter(new)

    def on_quote(self, command):
        venue, bid, bid_qty, ask, ask_qty = command[3:]
        self.take_quote(venue, BUY, bid, bid_qty)
        self.take_quote(venue, SELL, ask, ask_qty)

    def on_print(self, command):
        self.note_sale(command[3])

    def on_bands(self, command):
        self.set_bands(*command[3:5])

    def on_halt(self, command):
        if command[3] == "luld":
            self.pause()
        else:
            self.start_halt(Halt("regulatory", None))

    def on_resume(self, _command):
        self.resume()

    def on_ssr(self, command):
        self.ssr_until = 0
        if command[3]:
            self.restrict_short_sales()

    def on_book(self, _command):
        ranked = [self.ranked(BUY), self.ranked(SELL)]
        sides = [
            [
                [p.order.mpid, p.order.id, p.qty, p.working, p.display or 0, p.priority]
                for p in pieces
            ]
            for pieces in ranked
        ]
        trading = {piece.order for pieces in ranked for piece in pieces}
        waiting = [
            [order.mpid, order.id, order.side_word, order.left, order.limit or 0]
            for order in self.orders
            if order not in trading
        ]
        self.emit(events.BOOK, self.state, self.pbbo.bid or 0, self.pbbo.ask or 0, *sides, waiting)
