"""One symbol's book: its state, and the events that it writes. The rules are in other modules."""

from typing import Any, Final

from mypy_extensions import i64

from shards import events, rulebook
from shards.commands import Command
from shards.crumbling import Signal
from shards.events import Event
from shards.live import LiveOrders
from shards.montage import Montage
from shards.orders import Order
from shards.side import Side
from shards.spreads import Spreads
from shards.times import NEVER

CONTROL_GROUP: Final = 0

# Why a symbol is halted.
REGULATORY: Final = 0
PAUSE: Final = 1
BREAKER: Final = 2

Imbalance = tuple[int, int, int, int, str]  # price, matched, imbalance, market imbalance, side
NO_IMBALANCE: Final[Imbalance] = (0, 0, 0, 0, "none")


class Tape:
    """The time, and the events so far. All books of a shard write on one."""

    def __init__(self, endless_core: bool) -> None:
        self.endless_core = endless_core  # the `open` clock: no rule is tied to the time of day
        self.now: i64 = 0
        self.stamp: object = 0  # `now` as one Python object, which every event can share
        self.events: list[Event] = []
        self.rejects: dict[str, int] = {}

    def set_time(self, now: i64) -> None:
        self.now = now
        self.stamp = now

    def reject(self, sym: str, seq: i64, mpid: str, id: str, cmd: str, why: "Refusal") -> None:
        self.rejects[why.reason] = self.rejects.get(why.reason, 0) + 1
        self.events.append(
            (events.REJECTED, sym, seq, self.stamp, mpid, id, why.reason, why.text, cmd)
        )


class Refusal:
    def __init__(self, reason: str, text: str) -> None:
        self.reason = reason
        self.text = text


class Halt:
    """A halt or pause in force. Rule 7.35E(e)"""

    def __init__(self, cause: i64, reopens: i64) -> None:
        self.cause = cause
        self.reopens = reopens  # the re-opening time; NEVER while it has none
        self.next_try = reopens  # when the auction is next tried; NEVER once rolled to the close
        self.band_hit: i64 = 0  # after a limit state: 1 for the upper band, -1 for the lower
        self.lower_band: i64 = 0
        self.upper_band: i64 = 0
        self.extensions: i64 = 0
        self.lower_widenings: i64 = 0
        self.upper_widenings: i64 = 0


class Counters:
    """Plain integers for the metrics. They change no event."""

    def __init__(self) -> None:
        self.commands: i64 = 0
        self.trades: i64 = 0
        self.volume: i64 = 0
        self.routed_volume: i64 = 0
        self.bid_crumbles: i64 = 0
        self.ask_crumbles: i64 = 0
        self.crumbling_ns: i64 = 0
        self.crumbling_since: i64 = 0
        self.reported = False
        self.latency_count: i64 = 0
        self.latency_sum_ns: i64 = 0
        self.latency_max_ns: i64 = 0
        # Commands whose events are not yet stored: how many, and when they were journalled.
        self.unstored: i64 = 0
        self.first_stamp: i64 = 0
        self.later_ns: i64 = 0  # the sum of each one's stamp less the first


class Book:
    def __init__(self, listing: Command, tape: Tape) -> None:
        self.listing: tuple[Any, ...] = listing[3:]
        self.sym: str = listing[2]
        self.prev_close: i64 = listing[3]
        self.group: i64 = listing[4]
        self.round_lot: i64 = listing[5]
        self.median_spread: i64 = listing[6]
        self.rules: Final[rulebook.Rulebook] = rulebook.named(listing[7])
        self.price_protection: bool = listing[8]
        self.tape: Final = tape
        self.seq: i64 = 0
        self.counters: Final = Counters()

        self.montage: Final = Montage()
        self.buys = Side("buy", self.montage.bids, self.round_lot)
        self.sells = Side("sell", self.montage.asks, self.round_lot)
        self.live = LiveOrders()
        self.queued: dict[int, Order] = {}  # by number: those that wait for a session or auction
        self.refills: list[Order] = []  # Reserve Orders whose slices have traded
        self.ticks: i64 = 0
        self.changed = False  # a resting size or price has changed in this round of settling

        self.sound = False  # the PBBO has both sides, and the bid is under the offer
        self.locked = False  # or crossed
        self.signal: Final = Signal(self.rules)
        self.spreads: Spreads | None = None if self.median_spread else Spreads()

        # Rule 7.46E
        self.nickel_quotes = False
        self.nickel_trades = False
        self.trade_at = False

        self.phase = "closed"
        self.state = "closed"  # as last announced
        self.session: i64 = 0  # one of the session bits, or 0 outside them
        self.sessions_left: i64 = 0  # this one included
        self.default_sessions: i64 = 0
        self.trading = False  # continuously: in a session, and not halted
        self.phase_ends: i64 = NEVER
        self.opens: i64 = NEVER  # the core session of this day, or of the next trading day
        self.closes: i64 = NEVER
        self.last_sale: i64 = 0
        self.closing_price: i64 = 0

        self.restricted = False  # the short sale price test is in force
        self.restricted_until: i64 = 0
        self.restriction_trigger: i64 = 0

        self.lower_band: i64 = 0
        self.upper_band: i64 = 0
        self.bands_overridden = False
        self.held_bands: tuple[int, int] = (0, 0)  # computed ones that wait out a limit state
        self.limit_state: i64 = 0  # as `Halt.band_hit`
        self.pauses_at: i64 = NEVER
        self.halt: Halt | None = None
        self.breaker_levels: i64 = 0  # a bit for each level that has halted it today
        self.breaker_ends: i64 = 0

        self.publishing = ""  # the auction whose imbalance is being published
        self.published: Imbalance = NO_IMBALANCE
        self.publishes_at: i64 = NEVER

        # The shard's own marks.
        self.due: i64 = NEVER  # no timer is due before this
        self.filed: i64 = NEVER
        self.unsaved = False
        self.pair_sides()

    def pair_sides(self) -> None:
        self.buys.other = self.sells
        self.sells.other = self.buys

    def tick(self) -> i64:
        self.ticks += 1
        return self.ticks

    def next_seq(self) -> i64:
        self.seq += 1
        return self.seq

    def wake_at(self, t: i64) -> None:
        if t < self.due:
            self.due = t

    def emit(self, kind: int, *fields: object) -> None:
        """The general way to write an event. The busiest kinds have their own, which are faster."""
        self.tape.events.append((kind, self.sym, self.next_seq(), self.tape.stamp, *fields))

    def report_accept(self, order: Order) -> None:
        tape, seq = self.tape, self.next_seq()
        tape.events.append((events.ACCEPTED, self.sym, seq, tape.stamp, order.mpid, order.id))

    def report_replace(self, order: Order, leaves: i64, price: i64) -> None:
        tape, seq = self.tape, self.next_seq()
        tape.events.append(
            (events.REPLACED, self.sym, seq, tape.stamp, order.mpid, order.id, leaves, price)
        )

    def reject(self, mpid: str, id: str, cmd: str, why: Refusal) -> None:
        self.tape.reject(self.sym, self.next_seq(), mpid, id, cmd, why)

    def report_cancel(self, order: Order, qty: i64, reason: str) -> None:
        tape, seq = self.tape, self.next_seq()
        tape.events.append(
            (events.CANCELLED, self.sym, seq, tape.stamp, order.mpid, order.id, qty, reason)
        )

    def report_trade(self, buy: Order, sell: Order, price: i64, qty: i64, taker: str) -> None:
        self.counters.trades += 1
        self.counters.volume += qty
        sym, seq, t = self.sym, self.next_seq(), self.tape.stamp
        self.tape.events.append(
            (events.TRADE, sym, seq, t, price, qty, buy.mpid, buy.id, sell.mpid, sell.id, taker)
        )
