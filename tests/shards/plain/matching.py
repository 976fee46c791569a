"""Continuous trading: an arriving order, and what follows every command and timer."""

import copy

from shards import events

from .orders import BUY, SELL, WORD, Piece, higher_of, lower_of, within


def is_alo(order):
    """An ALO Order proper, as against an MPL-ALO."""
    return order.alo and order.type != "mpl"


def self_trade(one, other):
    return one.stp and other.stp and one.mpid == other.mpid


class Matching:
    def ranked(self, side):
        """The pieces that can trade now, best first."""
        live = [p for p in self.pieces(side) if p.working is not None and self.may_trade(p.order)]
        return [] if self.halt else sorted(live, key=lambda piece: piece.rank)

    def at_midpoint(self, piece):
        return piece.order.type == "mpl" and piece.working == self.pbbo.midpoint

    def will_meet(self, piece, other, price):
        """Whether a resting piece's own terms let it trade with the order `other`."""
        order, side = piece.order, piece.side
        if order.mts is None and not (order.alo and order.type == "mpl"):
            return True
        shown = [p.working for p in self.ranked(-side) if p.priority == 2]
        if order.alo and price == piece.working and price in shown:
            return False
        if order.mts is None:
            return True
        under = [price for price in shown if within(side, price, piece.working)]
        if self.group != "g3":
            under = [price for price in under if price != piece.working]
        return other.left >= order.mts and not under

    def trade_at_allows(self, taker, maker, price):
        if not self.trade_at or maker.priority == 2 or taker.type == "trade_at_iso":
            return True
        if taker.type == "iso" and not taker.pieces and price != taker.limit:
            return True
        quotes = [*self.away_quotes(BUY).values(), *self.away_quotes(SELL).values()]
        return all(quote.price != price for quote in quotes)

    def passes_over(self, taker, working, maker):
        """Whether an order that works at `working` declines to take a piece within its reach."""
        if taker.no_midpoint and maker.order.type == "mpl":
            return True
        if is_alo(taker):
            return maker.working == self.cap(taker) or self.at_midpoint(maker)
        if taker.alo and maker.working == working:
            return not (taker.non_display_remove and self.at_midpoint(maker))
        return False

    def removes(self, piece, alo, working):
        """Whether a resting piece takes an ALO or MPL-ALO by Non-Display Remove."""
        if not piece.order.non_display_remove or not piece.working == working != piece.display:
            return False
        if not self.rules.is_2017:
            return alo.alo
        if piece.order.type == "mpl":
            return alo.type == "mpl" and not (alo.non_display_remove or alo.no_midpoint)
        return is_alo(alo)

    def discretion(self, piece):
        """How far a Discretionary Peg will go now, or None."""
        if piece.order.type != "discretionary_peg" or self.crumbling == piece.side:
            return None
        return self.discretionary_price(piece.order)

    def meet(self, later, later_piece, piece, price, taker):
        """Trade two orders, or keep them from trading. An arriving order has no piece."""
        earlier = piece.order
        if self_trade(later, earlier):
            both = min(later.left, earlier.left) if later.stp == "decrement" else None
            if later.stp != "newest":
                self.cancel(earlier, "self_trade", both)
            if later.stp != "oldest":
                self.cancel(later, "self_trade", both)
        else:
            qty = min(piece.qty, (later_piece.qty if later_piece else later.left))
            self.trade((later, later_piece), (earlier, piece), price, qty, WORD[taker.side])
        self.cancel_if_below_mts(earlier)
        if later_piece or later.mts_mode == "each":
            self.cancel_if_below_mts(later)

    def cancel_if_below_mts(self, order):
        if order.mts is not None and 0 < order.left < order.mts:
            self.cancel(order, "unfilled" if order.is_immediate else "below_mts")

    # An arriving order

    def routes(self, order):
        return (
            order.type in ("limit", "inside_limit", "market")
            and order.tif != "ioc"
            and not order.alo
            and not self.is_restricted(order)
        )

    def furthest(self, order):
        """The worst price that an arriving order accepts, here or away."""
        side = order.side
        if order.type == "market":
            protection = self.protection_price(side)
            return lower_of(side, self.cap(order), protection and protection - side)
        if order.type == "discretionary_peg" and self.pbbo.midpoint is not None:
            return self.discretionary_price(order)
        if order.type in ("mpl", "primary_peg", "market_peg", "discretionary_peg"):
            return self.hidden_price(order)
        return self.cap(order)

    def reach(self, order):
        away = None if order.is_iso else self.away_best(-order.side)
        return lower_of(order.side, order.furthest, away)

    def next_maker(self, order):
        """The piece that an arriving order meets next, and the price."""
        side, reach = order.side, self.reach(order)
        resting = [p for p in self.ranked(-side) if p.order.type != "tracking"]
        bound = reach
        for piece in resting:
            if not within(side, piece.working, bound):
                break
            if order.mts_mode == "each" and piece.order.left < order.mts:
                bound = lower_of(side, bound, piece.display)
            elif (
                not self.passes_over(order, reach, piece)
                and self.will_meet(piece, order, piece.working)
                and self.trade_at_allows(order, piece, piece.working)
            ):
                return piece, piece.working
        if order.alo or reach is None or bound != reach:
            return None, None
        price, midpoint = self.tradable(side, reach), self.pbbo.midpoint
        if midpoint is not None and within(side, midpoint, reach):
            price = higher_of(side, price, midpoint)
        for piece in sorted(resting, key=lambda piece: piece.time):
            stretch = self.discretion(piece)
            if (
                stretch is not None
                and within(side, stretch, price)
                and not within(side, piece.working, price)
                and not (order.mts_mode == "each" and piece.order.left < order.mts)
                and self.will_meet(piece, order, price)
                and self.trade_at_allows(order, piece, price)
            ):
                return piece, price
        return None, None

    def take_here(self, order):
        while order.left:
            piece, price = self.next_maker(order)
            if piece is None:
                return
            removes = piece.order.type == "mpl" and self.removes(piece, order, price)
            self.meet(
                order, None, piece, price, piece.order if removes and not order.alo else order
            )

    def could_take(self, order):
        """How many shares the order would trade here, found by letting a copy of it try."""
        trial = copy.copy(self)
        trial.orders, order = copy.deepcopy((self.orders, order))
        trial.events, before = [], order.filled
        trial.take_here(order)
        return order.filled - before

    def route(self, order):
        """Take the best away price, Tracking Orders first. False if it is out of reach."""
        side, price = order.side, self.away_best(-order.side)
        if price is None or not within(side, price, order.furthest):
            return False
        for piece in self.ranked(-side):
            tracks = piece.order.type == "tracking" and piece.working == price
            if tracks and piece.qty >= order.left and self.will_meet(piece, order, price):
                filled = order.filled
                self.meet(order, None, piece, price, order)
                if order.filled > filled:
                    piece.time = self.stamp()
                return True
        quotes = self.away_quotes(-side)
        for venue in sorted(quotes, key=lambda venue: (-quotes[venue].left, venue)):
            if order.left and quotes[venue].price == price:
                qty = min(order.left, quotes[venue].left)
                quotes[venue].left -= qty
                self.emit(events.ROUTED, order.mpid, order.id, venue, price, qty)
                self.fill(order, None, qty)
        return True

    def arrive(self, order):
        if self.no_reference(order):
            self.cancel(order, "no_reference")
            return
        if self.may_trade(order) and order.type != "tracking":
            order.furthest, routes = self.furthest(order), self.routes(order)
            aggregate = order.mts is not None and order.mts_mode != "each"
            if not aggregate or self.could_take(order) >= order.mts:
                self.take_here(order)
                while order.left and routes and self.route(order):
                    self.take_here(order)
                self.cancel_if_below_mts(order)
            if order.alo:
                self.offer_to_removers(order)
        if order.left and (order.is_immediate or order.type == "market"):
            self.cancel(order, "unfilled")
        elif order.left:
            self.rest(order)
        self.refill()

    def offer_to_removers(self, order):
        alo = Piece(order, order.left, order.is_displayed, 0)
        alo.working, alo.display = self.resting_prices(alo, order.is_iso)
        for piece in self.ranked(-order.side):
            if (
                order.left
                and self.removes(piece, order, alo.working)
                and self.will_meet(alo, piece.order, alo.working)
                and self.will_meet(piece, order, alo.working)
                and self.may_take(piece, alo, alo.working)
            ):
                self.meet(order, None, piece, alo.working, piece.order)
                self.cancel_if_below_mts(order)

    def rest(self, order):
        front = min(order.left, order.display or order.left)
        order.pieces = [Piece(order, front, order.is_displayed, self.stamp())]
        if order.left > front:
            order.pieces.append(Piece(order, order.left - front, False, self.stamp()))
        for piece in list(order.pieces):
            if order.left:
                self.price(piece, order.is_iso)

    def refill(self):
        reserves = [p for o in self.orders if o.display for p in o.pieces if not p.displayed]
        for reserve in sorted(reserves, key=lambda piece: piece.time):
            order = reserve.order
            shown = sum(piece.qty for piece in order.pieces if piece.displayed)
            if shown < self.round_lot:
                new = Piece(order, min(order.display, reserve.qty), True, self.stamp())
                self.shrink(reserve, new.qty)
                order.pieces.append(new)
                self.price(new)

    # After every command and timer

    def settle(self):
        for _ in range(1000):
            before = self.sizes_and_prices()
            self.work_out_pbbo()
            if not self.halt:
                self.reprice_all()
                while found := self.next_pair():
                    self.meet(*found)
                self.refill()
            if self.sizes_and_prices() == before:
                self.watch_limit_state()
                return
        raise AssertionError("the book never settles")

    def sizes_and_prices(self):
        return [(p, p.qty, p.working, p.display) for o in self.orders for p in o.pieces]

    def next_pair(self):
        """The best buy's trade or the best sell's: if they differ, the older order's."""
        if not (first := self.best_pair(BUY)):
            return None
        return min(first, self.best_pair(SELL), key=lambda pair: pair[0])[1]

    def best_pair(self, side):
        leaders, others = (
            [piece for piece in self.ranked(s) if piece.order.type != "tracking"]
            for s in (side, -side)
        )
        for leader in leaders:
            for other in others:
                earlier, later = (leader, other) if leader.time < other.time else (other, leader)
                if terms := self.terms(earlier, later):
                    return leader.time, (later.order, later, earlier, *terms)
        return None

    def terms(self, earlier, later):
        """The price and the taker, if two resting pieces can trade."""
        if within(later.side, earlier.working, later.working):
            found = self.crossed_terms(earlier, later)
        else:
            found = self.discretionary_terms(earlier, later)
        pairs = ((earlier, later.order), (later, earlier.order))
        return found if found and all(self.will_meet(*pair, found[0]) for pair in pairs) else None

    def may_take(self, taker, maker, price):
        through = not within(taker.side, price, self.away_best(maker.side))
        declines = taker.order.no_midpoint and maker.order.type == "mpl"
        return not through and not declines and self.trade_at_allows(taker.order, maker, price)

    def crossed_terms(self, earlier, later):
        price = earlier.working
        if is_alo(earlier.order) and self.at_midpoint(later):
            takes = self.removes(later, earlier.order, price)
        else:
            takes = not self.passes_over(later.order, later.working, earlier)
        if takes and self.may_take(later, earlier, price):
            return price, later.order
        if self.removes(earlier, later.order, later.working) and self.may_take(
            earlier, later, price
        ):
            return price, earlier.order
        if earlier.display and later.display and within(later.side, earlier.display, later.display):
            return later.working, earlier.order
        return None

    def discretionary_terms(self, earlier, later):
        side = later.side
        late, early = self.discretion(later), self.discretion(earlier)
        if late is not None and within(side, earlier.working, late):
            price = earlier.working
        elif early is not None and within(side, early, later.working):
            price = later.working
        elif late is not None and late == early:
            price = self.pbbo.midpoint
        else:
            return None
        taker, maker = (earlier, later) if later.order.alo else (later, earlier)
        return (price, taker.order) if self.may_take(taker, maker, price) else None
