"""Seeded random flows for one symbol: every order, modifier and kind of market, over days.

Prices stay within a few ticks of each other and books stay small, so that the rules collide
often. Each seed leans on its own few order types, which makes rare meetings common.
"""

import random
from datetime import date

from shards import commands
from shards.commands import BUY, SELL, SHORT, SHORT_EXEMPT, UNCHANGED
from shards.prices import CENT, DOLLAR, NICKEL, SUBPENNY
from shards.rulebook import BUILT_IN, compile_toml
from shards.times import HOUR, MILLISECOND, MINUTE, SECOND, at, day_of, format_time

SYM = "ABC"
HIDDEN = commands.TYPES[4:10]
VENUES = "KPQZ"
FIRST_DAYS = [date(2024, 1, 2), date(2024, 3, 8), date(2024, 7, 2), date(2024, 11, 27)]
MOMENTS = [  # just before something happens, on a full day or on an early close
    *("03:30", "04:00", "06:30", "07:00", "08:00", "09:29:55", "09:30", "09:30", "12:00", "12:25"),
    *("12:50", "13:00", "15:00", "15:25", "15:45", "15:50", "15:59", "16:00", "16:00", "20:00"),
]
KINDS = [
    *({"type": type} for type in commands.TYPES[:-1]),
    *({"type": type, "tif": "ioc"} for type in ("limit", "non_routable", "mpl", "iso")),
    {"type": "trade_at_iso", "tif": "ioc"},
    {"type": "limit", "tif": "routable_ioc"},
    *({"type": type, "tif": tif} for type in ("limit", "market") for tif in ("open", "close")),
    *({"type": t, "alo": True} for t in ("limit", "non_routable", "non_displayed", "mpl", "iso")),
    *({"type": type, "display": 1} for type in ("limit", "inside_limit", "non_routable")),
    *({"type": t, "non_display_remove": True} for t in ("non_displayed", "non_routable", "mpl")),
    {"type": "mpl", "alo": True, "non_display_remove": True},
    *({"type": t, "mts": 1} for t in ("mpl", "tracking", "primary_peg", "discretionary_peg")),
    {"type": "mpl", "alo": True, "mts": 1},
    *({"type": type, "tif": "ioc", "mts": 1} for type in ("limit", "mpl")),
    {"type": "discretionary_peg"},
]
STRAYS = [  # added to any order, whether it fits or not
    *({"alo": True}, {"display": 1}, {"non_display_remove": True}, {"cancel_if_repriced": True}),
    *({"no_midpoint": True}, {"mts": 1}, {"mts_mode": "each"}, {"offset": NICKEL}),
    *({"tif": tif} for tif in commands.TIFS),
]


def time_of_day(text):
    parts = zip(text.split(":"), (HOUR, MINUTE, SECOND), strict=False)
    return sum(int(part) * unit for part, unit in parts)


class Flow:
    """`symmetric` leaves out what has no mirror image: short sales, and anything in percent."""

    def __init__(self, seed, symmetric=False, sym=SYM, start=0):
        self.random = rng = random.Random(seed)
        self.symmetric, self.sym = symmetric, sym
        self.habits = {}
        self.group = rng.choice(["control", "control", "control", "g1", "g2", "g3", "g3"])
        self.rulebook = rng.choice([*BUILT_IN, "american", "american", "american-2017"])
        self.centre = rng.choice([10 * DOLLAR] * 4 + [50 * DOLLAR, 3 * DOLLAR, DOLLAR, DOLLAR // 2])
        if symmetric:
            self.centre = 10 * DOLLAR
        self.tick = NICKEL if self.group != "control" else CENT
        if self.group == "control" and self.centre <= DOLLAR:
            self.tick = SUBPENNY
        if self.chance(0.05) and not symmetric:  # next to the lowest price that there is
            self.tick = SUBPENNY if self.group == "control" else NICKEL
            self.centre = 3 * self.tick
        self.lot = rng.choice([100, 100, 100, 10])
        self.drift = 0
        self.ids = []
        self.kinds = [{}, *rng.sample(KINDS, rng.choice([3, 6, 12, len(KINDS)]))]
        self.habits = {
            habit: rng.choice([0, 0, 0.1, 0.4])
            for habit in ("stp", "short", "sessions", "cancel_if_repriced", "no_midpoint", "wild")
        }
        self.weights = {
            self.order: 40,
            self.cancel: rng.choice([3, 12]),
            self.replace: 6,
            self.quote: rng.choice([0, 8, 25, 50]),
            self.sweep_quotes: rng.choice([0, 1, 3]),
            self.tape_print: rng.choice([0, 1]),
            self.bands: rng.choice([0, 0, 2]),
            self.halt: rng.choice([0, 0, 2]),
            self.ssr: 1 if self.habits["short"] and not symmetric else 0,
            self.jump: rng.choice([0, 1, 4]),
            self.book: 3,
        }
        first = rng.choice(["06:00", "09:00", "10:00", "10:00", "15:30"])
        self.t = start or at(rng.choice(FIRST_DAYS), time_of_day(first))

    def take(self, count):
        rng = self.random
        flow = [
            commands.symbol(
                self.sym,
                t=self.t,
                prev_close=0 if self.chance(0.1) and not self.symmetric else self.centre,
                group=self.group,
                round_lot=self.lot,
                median_spread=rng.choice([0, 3 * self.tick, 9 * self.tick]),
                rulebook=self.in_dollars() if self.symmetric else self.rulebook,
                price_protection=self.chance(0.7) and not self.symmetric,
            )
        ]
        while len(flow) < count:
            self.t += rng.choice([0, 0, 0, 0, 300_000, MILLISECOND, 4 * MILLISECOND, SECOND])
            if not 7 <= self.hour() < 20 and self.chance(0.1):  # little happens at night
                flow += self.jump()
            flow += rng.choices(list(self.weights), list(self.weights.values()))[0]()
        return [*flow, *self.book()]

    def hour(self):
        return int(format_time(self.t)[11:13])

    def in_dollars(self):
        """The rulebook, with collars that do not depend on the price."""
        text = f'extends = "{self.rulebook}"\nhalts.collar_percent = 0\n'
        return compile_toml(
            text + "auctions = {collar_percent = 0, collars_round_down = false}", ""
        )

    def chance(self, probability):
        return self.random.random() < self.habits.get(probability, probability)

    def price(self, ticks):
        ticks += self.drift
        if self.tick == SUBPENNY and self.centre == DOLLAR and ticks > 0:
            return DOLLAR + ticks * CENT
        return max(self.tick, self.centre + ticks * self.tick)

    def limit(self, side):
        ticks = self.random.randint(-4, 3)
        if self.chance("wild") and self.chance(0.2) and not self.symmetric:
            ticks *= 20 if self.tick < NICKEL else 6
        off_grid = 50 if self.chance(0.005) else 0
        return self.price(ticks if side == BUY else -ticks) + off_grid

    def size(self):
        return max(1, self.random.choice([3, 5, 10, 10, 10, 15, 20, 30, 50, 80]) * self.lot // 10)

    def order(self):
        rng = self.random
        terms = dict(rng.choice(self.kinds))
        if self.chance(0.03):
            terms |= rng.choice(STRAYS)
        side, qty = rng.choice([BUY, SELL]), self.size()
        if side == SELL and self.chance("short") and not self.symmetric:
            side = rng.choice([SHORT, SHORT, SHORT, SHORT_EXEMPT])
        for field in ("display", "mts"):
            if field in terms:
                terms[field] = self.lot * rng.choice([1, 1, 2, 3])
                qty += terms[field] * self.chance(0.9)
        if "mts" in terms:
            terms["mts_mode"] = rng.choice(commands.MTS_MODES)
        if terms.get("type") == "tracking" and self.chance(0.9):
            qty += -qty % self.lot
        if terms.get("type") == "market_peg":
            terms["offset"] = rng.choice([None, 0, self.tick, 2 * self.tick])
        if self.chance("stp"):
            terms["stp"] = rng.choice(commands.STP_MODES[1:])
        if self.chance("sessions"):
            terms["sessions"] = rng.sample(commands.SESSIONS, rng.randint(1, 3))
        old = self.rulebook == "american-2017"
        if self.chance("no_midpoint") and (old or terms.get("type") == "trade_at_iso"):
            terms["no_midpoint"] = True
        if self.chance("cancel_if_repriced") and not old and terms.get("type") not in HIDDEN:
            terms["cancel_if_repriced"] = True
        name = (rng.choice(["", "AAAA", "AAAA", "BBBB"]), f"o{rng.randrange(10**6)}", side)
        if self.ids and self.chance(0.01):
            name = (*rng.choice(self.ids)[:2], side)
        if "ioc" not in terms.get("tif", ""):
            self.ids.append(name)
        price = 0 if terms.get("type") == "market" else self.limit(side)
        order = commands.order(self.sym, name[1], side, qty, price, t=self.t, mpid=name[0], **terms)
        return [order, *(self.cancel(0) if len(self.ids) > 25 else [])]

    def cancel(self, index=None):
        if not self.ids:
            return []
        mpid, id, _ = self.ids.pop(self.random.randrange(len(self.ids)) if index is None else index)
        return [commands.cancel(self.sym, id, t=self.t, mpid=mpid)]

    def replace(self):
        if not self.ids:
            return []
        mpid, id, side = self.random.choice(self.ids[-8:])
        qty = self.size() if self.chance(0.7) else UNCHANGED
        price = self.limit(side) if qty == UNCHANGED or self.chance(0.3) else UNCHANGED
        requeue = self.chance(0.1)
        return [commands.replace(self.sym, id, qty, price, t=self.t, mpid=mpid, requeue=requeue)]

    def quote(self, venue=None, bid=None, ask=None):
        rng, spans = self.random, [1, 1, 1, 2, 2, 3, 4, *([0, -1] * self.chance("wild"))]
        bid, ask = bid or self.price(-rng.choice(spans)), ask or self.price(rng.choice(spans))
        if self.tick == NICKEL and self.chance("wild"):
            bid, ask = (price + CENT * rng.randint(-2, 2) for price in (bid, ask))
        bid_qty, ask_qty = (0 if self.chance(0.08) else self.lot * rng.randint(1, 3) for _ in "ba")
        venue = venue or rng.choice(VENUES)
        return [commands.quote(self.sym, venue, bid, bid_qty, ask, ask_qty, t=self.t)]

    def sweep_quotes(self):
        """The market moves, every venue quotes the same, and then some leave one side."""
        rng = self.random
        self.drift = max(-6, min(6, self.drift + rng.randint(-2, 2)))
        half = rng.randint(1, 3)
        bid, ask = self.price(-half), self.price(half)
        flow = [quote for venue in VENUES for quote in self.quote(venue, bid, ask)]
        self.t += 2 * MILLISECOND
        bid, ask = rng.choice([(self.price(-half - 1), ask), (bid, self.price(half + 1))])
        return flow + [q for v in VENUES[: rng.randint(0, 3)] for q in self.quote(v, bid, ask)]

    def tape_print(self):
        price = self.price(self.random.randint(-3, 3))
        if self.chance(0.1) and self.tick > SUBPENNY and not self.symmetric:
            price = self.centre * 9 // 10
        return [commands.tape_print(self.sym, price, 100, t=self.t)]

    def bands(self):
        lower, upper = self.price(-self.random.randint(0, 8)), self.price(self.random.randint(0, 8))
        if self.tick == NICKEL:
            lower, upper = (
                lower - CENT * self.random.randint(0, 3),
                upper + CENT * self.random.randint(0, 3),
            )
        self.t += self.random.choice([0, 0, 16 * SECOND])
        return [commands.bands(self.sym, lower, upper, t=self.t)] if 0 < lower < upper else []

    def halt(self):
        rng = self.random
        self.t += rng.choice([0, SECOND, 5 * MINUTE])
        if self.chance(0.1):
            return [commands.mwcb(rng.choice([1, 1, 2, 2, 3]), t=self.t)]
        if self.chance(0.3):
            return [commands.halt(self.sym, rng.choice(commands.HALT_REASONS), t=self.t)]
        return [commands.resume(self.sym, t=self.t)]

    def ssr(self):
        return [commands.ssr(self.sym, self.chance(0.7), t=self.t)]

    def jump(self):
        """On by seconds or minutes, or to just before one of the next things in the day."""
        rng, today = self.random, day_of(self.t).toordinal()
        if self.chance(0.5):
            self.t += rng.choice([3 * SECOND, 15 * SECOND, 5 * MINUTE])
        elif day_of(self.t) < date(2024, 12, 20):
            days = [date.fromordinal(today + ahead) for ahead in range(4)]
            moments = [
                at(day, time_of_day(m)) for day in days if day.weekday() < 5 for m in MOMENTS
            ]
            moment = rng.choice([moment for moment in moments if moment > self.t][:5])
            self.t = max(self.t, moment - rng.choice([0, SECOND, 3 * SECOND, MINUTE]))
        return [commands.clock(self.t)]

    def book(self):
        return [commands.book(self.sym, t=self.t)]
