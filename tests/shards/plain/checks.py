"""Why an order is refused: the first check to fail gives the reason."""

from shards.prices import CENT, DOLLAR

from .orders import HIDDEN, PEGS, within

SESSIONS = ("early", "core", "late")
DAY = ("closed", "pre_open", *SESSIONS)


def bad_combination(order):
    day = order.tif == "day"

    def is_day(*types):
        return day and order.type in types

    if order.tif == "ioc":
        fits = order.type in ("limit", "non_routable", "mpl", "iso", "trade_at_iso")
    elif order.tif == "routable_ioc":
        fits = order.type == "limit"
    elif order.is_auction_only:
        fits = order.type in ("limit", "market") and not order.no_midpoint
    else:
        fits = order.type != "trade_at_iso"
    reserve = order.display is not None
    rules = [
        (True, fits),
        (order.alo, is_day("limit", "non_routable", "non_displayed", "mpl", "iso")),
        (reserve, is_day("limit", "inside_limit", "non_routable") and not order.alo),
        (order.non_display_remove, is_day("non_displayed", "non_routable", "mpl") and not reserve),
        (order.cancel_if_repriced, order.is_displayed),
        (order.offset is not None, order.type == "market_peg"),
        (order.mts_mode, order.mts is not None),
        (
            order.mts is not None,
            order.type in ("mpl", "tracking", "primary_peg", "discretionary_peg")
            or (order.type == "limit" and order.tif == "ioc" and order.mts_mode != "each"),
        ),
    ]
    return any(asked and not allowed for asked, allowed in rules)


class Checks:
    def refusal(self, order):
        checks = {
            "bad_quantity": self.bad_quantity,
            "bad_price": self.bad_price,
            "bad_combination": self.bad_combination,
            "bad_mts": self.bad_mts,
            "not_offered": self.not_offered,
            "wrong_session": self.wrong_session,
            "halted": self.refused_in_a_halt,
            "auction_freeze": self.refused_in_a_freeze,
            "no_reference": self.no_reference,
            "price_protection": self.past_protection,
        }
        return next((reason for reason, fails in checks.items() if fails(order)), None)

    def bad_quantity(self, order):
        size, lot = order.left + order.filled, self.round_lot
        needs_a_lot = (order.type == "mpl" and order.tif == "ioc") or (
            self.rules.is_2017 and order.alo and order.type != "mpl"
        )
        return (
            not 1 <= size <= 5_000_000
            or (needs_a_lot and size < lot)
            or (order.type == "tracking" and size % lot)
            or (order.display is not None and (order.display % lot or not 0 < order.display < size))
        )

    def bad_price(self, order):
        if order.type == "market":
            return order.limit is not None
        if order.limit is None or not self.grid.holds(order.limit):
            return True
        return order.offset and (order.offset < 0 or order.offset % self.grid.mpv(order.limit))

    def bad_combination(self, order):
        if self.rules.is_2017 and order.no_midpoint and order.type == "market":
            return True
        removing_alo = order.alo and order.non_display_remove
        return bad_combination(order) or (
            removing_alo and not (self.rules.is_2017 and order.type == "mpl")
        )

    def bad_mts(self, order):
        return (
            order.mts is not None and not self.round_lot <= order.mts <= order.left + order.filled
        )

    def not_offered(self, order):
        if order.type == "tracking" and self.group == "g3":
            return True
        if order.type == "discretionary_peg" and self.rules.discretionary_pegs == "suspended":
            return True
        if self.rules.is_2017:
            return (
                (order.type == "iso" and order.tif == "day")
                or (order.type == "non_displayed" and order.alo)
                or order.cancel_if_repriced
            )
        return order.no_midpoint and order.type != "trade_at_iso"

    def is_core_only(self, order):
        return (
            order.type == "market"
            or order.is_auction_only
            or (order.type == "discretionary_peg" and self.rules.discretionary_pegs == "core only")
        )

    def default_sessions(self, order):
        if self.is_core_only(order) or self.session == "core":
            return ("core",)
        return ("late",) if self.session == "late" else ("early", "core")

    def is_over(self, order):
        return self.session == "closed" or DAY.index(order.sessions[-1]) < DAY.index(self.session)

    def wrong_session(self, order):
        return (
            self.is_over(order)
            or (self.is_core_only(order) and order.sessions != ("core",))
            or (order.is_immediate and self.session not in order.sessions)
            or (order.tif == "open" and self.session == "core" and not self.halt)
        )

    def refused_in_a_halt(self, order):
        return self.halt and (order.is_immediate or order.type in HIDDEN)

    def refused_in_a_freeze(self, order):
        if not self.is_frozen(order):
            return False
        if order.tif == "open":
            return True
        before = self.indication("close")
        self.orders.append(order)
        after = self.indication("close")
        self.orders.pop()
        reduces = before.side == -order.side and after.imbalance < before.imbalance
        return not reduces or after.side == order.side

    def must_wait(self, order):
        return bool(self.halt) or order.is_auction_only or self.session not in order.sessions

    def no_reference(self, order):
        if self.must_wait(order):
            return False
        if order.type == "market":
            return self.price_protection and self.pbbo.price(-order.side) is None
        if order.type == "mpl" and order.tif == "ioc":
            return self.pbbo.midpoint is None
        return order.type in PEGS and self.pegged_to(order) is None

    def protection_price(self, side):
        far = self.pbbo.price(-side)
        if far is None or not self.price_protection:
            return None
        percent = 10 if far <= 25 * DOLLAR else 5 if far <= 50 * DOLLAR else 3
        return far + side * max(15 * CENT, far * percent // 100)

    def past_protection(self, order):
        if self.must_wait(order) or order.limit is None:
            return False
        bound = self.protection_price(order.side)
        return bound is not None and within(order.side, bound, order.limit)
