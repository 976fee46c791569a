"""Where an order works and where it is displayed."""

from shards import events

from .orders import BUY, PEGS, SELL, Piece, higher_of, lower_of, within


class Pricing:
    @property
    def trade_at(self):
        return self.group == "g3" and self.session == "core"

    def is_restricted(self, order):
        return order.side_word == "short" and self.now < self.ssr_until

    def permitted_price(self, order, displayed_at=None):
        """A short sale that is displayed already may stay where it is."""
        if self.is_restricted(order) and self.pbbo.bid is not None:
            return higher_of(SELL, self.grid.below(SELL, self.pbbo.bid), displayed_at)
        return None

    def cap(self, order, displayed_at=None):
        side, band = order.side, self.band(order.side)
        permitted = self.permitted_price(order, displayed_at)
        if order.type in ("mpl", "primary_peg", "discretionary_peg", "tracking"):
            permitted = None
        return lower_of(side, order.limit, band and self.grid.round_down(side, band), permitted)

    def tradable(self, side, price):
        """Groups 2 and 3 trade only in nickels, except at the midpoint."""
        if self.group in ("g2", "g3"):
            return max(self.grid.round_down(side, price), self.grid.mpv(0))
        return price

    def pegged_to(self, order):
        return self.pbbo.price(-order.side if order.type == "market_peg" else order.side)

    def may_trade(self, order):
        """False while an MPL, a peg or a Tracking Order waits."""
        side, pbbo = order.side, self.pbbo
        if order.type == "mpl":
            if pbbo.midpoint is None or not self.rules.is_2017:
                return pbbo.midpoint is not None
            return within(side, pbbo.midpoint, lower_of(side, order.limit, self.band(side)))
        if order.type == "tracking":
            near = pbbo.price(side) and self.tradable(side, pbbo.price(side))
            return (
                near is not None
                and not pbbo.locked_or_crossed
                and within(side, near, self.cap(order))
            )
        return order.type not in PEGS or not pbbo.locked_or_crossed

    def discretionary_price(self, order):
        if self.pbbo.midpoint is None:
            return None
        return lower_of(order.side, self.cap(order), self.pbbo.midpoint)

    def hidden_price(self, order):
        side, cap = order.side, self.cap(order)
        if order.type == "mpl":
            midpoint = self.pbbo.midpoint
            return midpoint if self.rules.is_2017 else lower_of(side, cap, midpoint)
        if order.type in (*PEGS, "tracking"):
            reference = self.pegged_to(order) - side * (order.offset or 0)
            reference = max(self.grid.mpv(0), reference)
        else:
            reference = self.away_best(-side)
        return lower_of(side, cap, reference and self.tradable(side, reference))

    def resting_prices(self, piece, sweeping=False):
        """The working and display prices. `sweeping` is an arriving Day ISO."""
        order, side = piece.order, piece.side
        away = None if sweeping else self.away_best(-side)
        if piece.display is not None and self.is_priced_afresh(piece, away):
            piece = Piece(order, piece.qty, True, piece.time)
        cap = self.cap(order, piece.display)
        if not piece.displayed:
            working, display = self.hidden_price(order), None
        elif away is None or not within(side, away, cap):
            working = display = cap
        elif piece.display is not None and within(side, away, piece.display):
            working = display = piece.display
        else:
            working, display = self.tradable(side, away), self.step_back(side, away)
        if self.trade_at and working == away and working != display:
            working = self.step_back(side, away)
        if order.alo and order.type != "mpl":
            return self.held_down(piece, working, display, away)
        return working, display

    def is_priced_afresh(self, piece, away):
        side, shown, own = piece.side, piece.display, self.own[piece.side]
        unprotected = own is None or not within(side, shown, own)
        lowered = not within(side, shown, self.band(side))
        return lowered or (unprotected and not within(side, shown, away))

    def step_back(self, side, price):
        """One MPV below, but never to zero."""
        return max(self.grid.below(side, price), self.grid.mpv(0))

    def held_down(self, piece, working, display, away):
        side, cap = piece.side, self.cap(piece.order, piece.display)
        blocked = any(p.priority == 2 and p.working == cap for p in self.ranked(-side))
        if not blocked or not within(side, cap, away):
            return working, display
        under = self.step_back(side, cap)
        working = lower_of(side, working, higher_of(side, under, piece.working))
        if display is not None:
            display = lower_of(side, display, higher_of(side, under, piece.display))
        return working, display

    def price(self, piece, sweeping=False):
        """Price one piece. True if it has a new working price."""
        order = piece.order
        if not self.may_trade(order):
            return False
        working, display = self.resting_prices(piece, sweeping)
        if order.cancel_if_repriced and display not in (None, order.limit):
            self.cancel(order, "would_reprice")
            return False
        if display not in (None, piece.display, order.announced or order.limit):
            order.announced = display
            self.emit(events.REPRICED, order.mpid, order.id, display)
        moved = working != piece.working
        piece.working, piece.display = working, display
        return moved

    def reprice_all(self):
        pieces = sorted(self.pieces(BUY) + self.pieces(SELL), key=lambda piece: piece.time)
        for piece in pieces:
            if piece.order.type in PEGS and self.pegged_to(piece.order) is None:
                self.cancel(piece.order, "no_reference")
        alos_last = sorted(pieces, key=lambda piece: piece.order.alo)
        moved = [piece for piece in alos_last if piece.order.left and self.price(piece)]
        for piece in sorted(moved, key=lambda piece: piece.time):
            piece.time = self.stamp()
