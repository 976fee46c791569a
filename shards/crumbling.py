"""The crumbling quote: the signal that one side of the PBBO is about to give way.

Rule 7.31E(h)(3)(D), and Rule 7.31-E(h)(3)(D) on Arca.
"""

import math
from typing import Final

from mypy_extensions import i64, mypyc_attr

from shards.rulebook import Rulebook
from shards.times import NEVER

STABLE: Final = 0
BID: Final = 1  # the `sign` of the side that crumbles
ASK: Final = -1


def side_name(side: i64) -> str:
    return "bid" if side == BID else "ask" if side == ASK else "none"


def instability(rules: Rulebook, near: i64, far: i64, near_before: i64, far_before: i64) -> float:
    """The quote instability factor, from the counts of protected quotations. (D)(i)(D)(1)"""
    c0, c1, c2, c3, c4 = rules.coefficients
    score = c0 + c1 * int(near) + c2 * int(far) + c3 * int(near_before) + c4 * int(far_before)
    return 1.0 / (1.0 + math.exp(min(-score, 700.0)))


@mypyc_attr(acyclic=True)
class Pbbo:
    """The PBBO as it stood after everything stamped `t`."""

    def __init__(self, t: i64, bid: i64, ask: i64, bid_venues: i64, ask_venues: i64) -> None:
        self.t = t
        self.bid = bid
        self.ask = ask
        self.bid_venues = bid_venues
        self.ask_venues = ask_venues


class Signal:
    def __init__(self, rules: Rulebook) -> None:
        self.rules = rules
        self.side: i64 = STABLE
        self.until: i64 = NEVER
        self.latest = Pbbo(0, 0, 0, 0, 0)
        self.earlier: list[Pbbo] = []  # back to the one in force a look-back ago

    def observe(self, now: i64, bid: i64, ask: i64, bid_venues: i64, ask_venues: i64) -> None:
        """Note a new PBBO. A determination holds only "at that price level". (D)(i)"""
        latest = self.latest
        if (self.side == BID and bid != latest.bid) or (self.side == ASK and ask != latest.ask):
            self.end()
        if latest.t == now:
            latest.bid = bid
            latest.ask = ask
            latest.bid_venues = bid_venues
            latest.ask_venues = ask_venues
            return
        self.earlier.append(latest)
        self.latest = Pbbo(now, bid, ask, bid_venues, ask_venues)
        while len(self.earlier) > 1 and self.earlier[1].t <= now - self.rules.look_back:
            self.earlier.pop(0)

    def test(self, median_spread: i64) -> None:
        """Test the latest PBBO, which must be sound, against the four conditions."""
        now, before, rules = self.latest, self.earlier[0], self.rules
        if now.bid != before.bid or now.ask != before.ask:  # (A)
            return
        if now.ask - now.bid > median_spread:  # (B)
            return
        bids, asks = now.bid_venues, now.ask_venues
        if asks > bids:  # (C)
            factor = instability(rules, bids, asks, before.bid_venues, before.ask_venues)
        elif bids > asks:
            factor = instability(rules, asks, bids, before.ask_venues, before.bid_venues)
        else:
            return
        if factor > rules.threshold:  # (D)
            self.side = BID if asks > bids else ASK
            self.until = now.t + rules.hold

    def end(self) -> None:
        self.side = STABLE
        self.until = NEVER
