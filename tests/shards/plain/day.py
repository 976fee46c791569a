"""Sessions, halts and timers."""

from dataclasses import dataclass, field
from datetime import timedelta
from fractions import Fraction

from shards import events
from shards.prices import DOLLAR, SUBPENNY
from shards.times import HOUR, MINUTE, NEVER, SECOND, day_of

from .checks import SESSIONS
from .orders import BUY, HIDDEN, SELL, Grid, within
from .rulebooks import timetable


@dataclass
class Halt:
    cause: str  # regulatory, luld or mwcb
    reopens: int | None
    band_hit: int = 0  # after a limit state: the side that was at its band
    bands: dict | None = None
    extensions: list[int] = field(default_factory=list)  # the side that caused each


def next_second(t):
    return t // SECOND * SECOND + SECOND


class Day:
    def hours_after(self, t):
        """The timetable of the trading day that is under way at `t`, or else of the next."""
        day = day_of(t)
        while timetable(self.rules, day).get("closed", 0) <= t:
            day += timedelta(days=1)
        return timetable(self.rules, day)

    def session_now(self):
        started = [session for session, start in self.hours.items() if start <= self.now]
        return started[-1] if started else "closed"

    @property
    def state(self):
        if self.halt and self.session != "closed":
            return "paused" if self.halt.cause == "luld" else "halted"
        return self.session

    def announce_state(self):
        if self.state != self.announced:
            self.announced = self.state
            self.emit(events.STATE, self.state)
        self.note_publication()

    def restrict_short_sales(self):
        day = day_of(self.now) + timedelta(days=1)
        while not timetable(self.rules, day):
            day += timedelta(days=1)
        self.ssr_until = timetable(self.rules, day)["closed"]

    def note_sale(self, price):
        self.last_sale = price
        if self.session == "core" and 10 * price <= 9 * self.prev_close:
            self.restrict_short_sales()

    # Timers

    def next_due(self):
        close = self.hours["late"]
        moments = [
            *self.hours.values(),
            *(self.hours["core"] - 90 * MINUTE, close - HOUR, close - 10 * MINUTE),
            *(self.freeze_starts("open"), self.freeze_starts("close")),
            self.crumbling and self.crumbling_until,
            self.limit_state and self.limit_state[1] + 15 * SECOND,
            self.halt and self.halt.reopens,
            next_second(self.last_change),
        ]
        return min((t for t in moments if t and t > self.now), default=NEVER)

    def advance(self, t):
        while (due := self.next_due()) <= t:
            self.move_clock(due)
            self.fire_timers()
        self.move_clock(t)

    def move_clock(self, t):
        if self.state == "core" and self.pbbo.midpoint is not None and t > self.now:
            self.spreads.append((self.pbbo.ask - self.pbbo.bid, t - self.now))
        self.now = t

    def fire_timers(self):
        if self.crumbling and self.crumbling_until == self.now:
            self.set_crumbling(0)
            self.settle()
        if self.session_now() != self.session:
            self.start_session(self.session_now())
        if self.limit_state and self.limit_state[1] + 15 * SECOND == self.now:
            self.pause()
        if self.halt and self.halt.reopens:
            eager = len(self.halt.extensions) >= 2 and self.now % SECOND == 0
            if eager or self.halt.reopens <= self.now:
                self.try_to_reopen()
        self.note_publication()
        if self.now % SECOND:
            self.last_change = self.now
        else:
            self.publish_imbalance()

    # Sessions

    def start_session(self, session):
        if session == "late":
            self.close_the_core_session()
        self.session = session
        if session == "core" and not self.halt:
            self.run_auction("open")
        for order in list(self.orders):
            if self.is_over(order):
                self.cancel(order, "expired")
            elif session not in order.sessions:
                order.pieces = []
        if session == "closed":
            self.end_the_day()
        self.announce_state()
        self.trade_on()

    def close_the_core_session(self):
        if not self.halt or self.halt.reopens:
            self.run_auction("close")
            self.end_halt()
        self.closing_price = self.last_sale
        self.bands = None

    def end_the_day(self):
        self.hours = self.hours_after(self.now)
        if self.closing_price and self.closing_price < DOLLAR:
            self.group, self.grid = "control", Grid(nickels=False)
        self.prev_close = self.closing_price or self.prev_close
        self.last_sale = self.closing_price = None
        self.past_spreads += [self.spreads] if self.spreads else []
        self.spreads = []
        if self.halt and (self.halt.cause != "regulatory" or self.halt.reopens):
            self.halt = None
        self.bands, self.breakers, self.breaker_ends = None, set(), 0

    def trade_on(self):
        """Let the resting orders settle, then the waiting ones arrive."""
        if any(p.displayed and p.display is None for o in self.orders for p in o.pieces):
            self.work_out_pbbo()  # after a halt, and ahead of any new slice
            self.reprice_all()
        self.refill()
        self.settle()
        for order in list(self.orders):
            if order.left and not order.pieces and not self.must_wait(order):
                self.arrive(order)
                self.settle()

    # Halts

    def watch_limit_state(self):
        quotes = {side: (self.band(side), self.pbbo.price(side)) for side in (BUY, SELL)}
        hit = [side for side, prices in quotes.items() if all(prices) and within(side, *prices)]
        if self.halt or not hit:
            self.limit_state = None
        elif not self.limit_state or self.limit_state[0] not in hit:
            self.limit_state = (hit[0], self.now)

    def pause(self):
        if not self.halt and self.session in SESSIONS:
            hit = self.limit_state[0] if self.limit_state else 0
            self.start_halt(Halt("luld", self.now + 5 * MINUTE, hit, self.bands))

    def trip_breaker(self, level):
        in_time = self.hours["core"] <= self.now <= self.hours["late"] - 35 * MINUTE
        if self.session == "closed" or {level, 3} & self.breakers or not (in_time or level == 3):
            return
        self.breakers.add(level)
        self.breaker_ends = NEVER if level == 3 else self.now + 15 * MINUTE
        if not self.halt or self.halt.cause != "regulatory" or self.halt.reopens:
            self.start_halt(self.breaker_halt())
        self.last_change = self.now

    def breaker_halt(self):
        return Halt("mwcb", None if self.breaker_ends == NEVER else self.breaker_ends)

    def resume(self):
        if not self.halt or self.halt.cause == "mwcb" or self.halt.extensions:
            return
        if self.now < self.breaker_ends:
            self.halt = self.breaker_halt()
        elif self.session in SESSIONS:
            self.halt.reopens = self.now
            self.try_to_reopen()
        else:
            self.end_halt()
            self.announce_state()

    def start_halt(self, halt):
        self.halt = halt
        self.announce_state()
        resting = [order for order in self.orders if order.pieces and order.type in HIDDEN]
        for order in sorted(resting, key=lambda order: order.pieces[0].time):
            self.cancel(order, "halted")
        self.settle()

    def may_extend(self):
        return self.halt.cause == "luld" or not self.rules.is_2017

    def rolls_into_the_close(self):
        reopens = self.halt and self.halt.reopens
        return bool(reopens) and self.may_extend() and reopens >= self.hours["late"] - 10 * MINUTE

    def impermissible_side(self):
        reference, collars = self.reference_and_collars("halt")
        price = self.uncollared_price(self.interest("halt"), reference)
        for side in (BUY, SELL):
            if price and self.is_past(side, price, collars[side]):
                return side
        found = self.indication("halt")
        return found.side if found.market_imbalance else 0

    def try_to_reopen(self):
        if self.session == "core" and self.rolls_into_the_close():
            return
        side = self.may_extend() and self.impermissible_side()
        if not side:
            self.reopen()
        elif self.halt.reopens <= self.now:
            self.halt.reopens = self.now + 5 * MINUTE
            self.halt.extensions.append(side)

    def reopen(self):
        cause, (reference, _) = self.halt.cause, self.reference_and_collars("halt")
        centre = self.run_auction("halt") or reference
        self.end_halt()
        self.announce_state()
        if cause == "luld" and self.bands and centre:
            middle = Fraction(self.bands[SELL] + self.bands[BUY], 2)
            pennies = Grid(nickels=False)
            lower, upper = (pennies.nearest(centre * self.bands[s] // middle) for s in (SELL, BUY))
            lower = max(lower, SUBPENNY)
            self.set_bands(lower, max(upper, lower + SUBPENNY))
        self.trade_on()

    def end_halt(self):
        if self.halt:
            self.halt = None
            for piece in self.pieces(BUY) + self.pieces(SELL):
                piece.display = None

    def set_bands(self, lower, upper):
        self.bands = {SELL: lower, BUY: upper}
        self.emit(events.BANDS, lower, upper)
