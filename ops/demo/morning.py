"""The demo's morning: the made-up market, and one symbol that runs into its LULD band.

The script writes only quotes, prints and orders. The bands, the pause and the auctions are the
exchange's own doing.
"""

import itertools
from collections.abc import Iterator
from datetime import date
from typing import Final, NamedTuple

import msgspec
from librt.random import Random

from ops.market.flow import Market
from ops.market.listings import make_listings
from ops.market.mix import read_mix
from ops.market.orders import KINDS, OrderMaker, Touch
from ops.replay.flow import with_orders
from shards import commands
from shards.commands import BUY, OPENING_PRINT, SELL, Command
from shards.prices import CENT, DOLLAR
from shards.times import HOUR, MINUTE, SECOND, at

STAR: Final = "MOON"
STAR_CLOSE: Final = 20 * DOLLAR
FRAMES_PER_SECOND: Final = 20
LONGEST_STORY_S: Final = 60  # after it, the market goes on in real time

_OPEN: Final = at(date(2024, 1, 2), 9 * HOUR + 30 * MINUTE)
START: Final = _OPEN - 20 * SECOND
_RALLY: Final = _OPEN + 2 * MINUTE  # steep enough to outrun the five-minute reference price
_LIMIT_STATE: Final = _RALLY + 40 * SECOND
_PAUSE: Final = _LIMIT_STATE + 15 * SECOND
_REOPENING: Final = _PAUSE + 5 * MINUTE
_END: Final = _OPEN + 10 * MINUTE

# The market's clock slows down where there is most to see: (from, to, share of the demo).
_SCENES: Final = (
    (START, _OPEN, 0.08),
    (_OPEN, _RALLY, 0.17),
    (_RALLY, _LIMIT_STATE, 0.2),
    (_LIMIT_STATE, _PAUSE, 0.1),
    (_PAUSE, _REOPENING, 0.23),
    (_REOPENING, _END, 0.22),
)
_BAND: Final = STAR_CLOSE * 105 // 100
_AFTER_PAUSE: Final = _BAND + 40 * CENT
_STAR_STEP: Final = SECOND // 2
_STAR_SPREAD: Final = 2 * CENT
_VENUES: Final = "BKNPQYZ"
_SLICES_PER_FRAME: Final = 25


class Frame(NamedTuple):
    """The stretch of the market's clock that one batch covers."""

    start: int
    end: int


def frames(seconds: float) -> list[Frame]:
    story = min(seconds, LONGEST_STORY_S)
    edges = [START]
    for start, end, share in _SCENES:
        count = max(1, round(share * story * FRAMES_PER_SECOND))
        edges += [start + (end - start) * (n + 1) // count for n in range(count)]
    more = round((seconds - story) * FRAMES_PER_SECOND)
    edges += [_END + (n + 1) * SECOND // FRAMES_PER_SECOND for n in range(more)]
    return [Frame(*pair) for pair in itertools.pairwise(edges)]


class Morning:
    def __init__(self, symbols: int, seed: int) -> None:
        mix = read_mix()
        mix = msgspec.structs.replace(mix, steps=mix.steps | {"pause": 0, "move": 1.5})
        self.listings = make_listings(_names(symbols - 1), mix)
        self._market = Market(self.listings, mix, seed)
        self._maker = OrderMaker(mix.orders, seed)
        self._star = with_orders(_star(Random(seed)), seed)
        self._star_next = next(self._star)

    def opening(self) -> list[Command]:
        """Listings, first quotes, and orders for the opening auctions."""
        batch = self._market.opening(START)
        for listing in self.listings:
            bid = listing.prev_close
            touch = Touch(listing.sym, bid, bid + listing.spread, listing.group)
            for n in range(6):
                batch.append(self._maker.order(KINDS["limit_on_open"], touch, f"open{n}", START))
        return batch + self._star_until(START)

    def during(self, frame: Frame, count: int) -> list[Command]:
        """About `count` commands of the market's, and the star's part in the frame."""
        batch: list[Command] = []
        for n in range(1, _SLICES_PER_FRAME + 1):
            t = frame.start + (frame.end - frame.start) * n // _SLICES_PER_FRAME
            batch += self._star_until(t)
            batch += self._market.take(count // _SLICES_PER_FRAME, t)
        return [*batch, commands.clock(frame.end)]

    def _star_until(self, t: int) -> list[Command]:
        due = []
        while self._star_next[1] <= t:
            due.append(self._star_next)
            self._star_next = next(self._star)
        return due


def _names(count: int) -> list[str]:
    """Names that can be said aloud, in a scattered order."""
    names = ["".join(n) for n in itertools.product("BDFGJLMNRSTVWZ", "AEIOU", "LNRV", "AOXY")]
    return [names[n * 389 % len(names)] for n in range(count)]


def _star(random: Random) -> Iterator[Command]:
    yield commands.symbol(STAR, t=START, prev_close=STAR_CLOSE, median_spread=_STAR_SPREAD, tier=1)
    wobble = bid = 0
    for t in itertools.count(START, _STAR_STEP):
        if _PAUSE < t <= _REOPENING:
            yield from _while_paused(t, random)
            continue
        if random.randrange(3) == 0:
            wobble += 1 if random.randrange(-12, 12) >= wobble else -1
        was, bid = bid, _trend(t) + wobble * CENT
        if t <= _PAUSE:
            bid = _BAND if t >= _LIMIT_STATE else min(bid, _BAND - 3 * CENT)
        yield from _quotes(t, 0 if t == _REOPENING + _STAR_STEP else was, bid, random)
        if t in (_OPEN, _REOPENING + _STAR_STEP):
            yield commands.tape_print(STAR, _trend(t), 5000, t=t, role=OPENING_PRINT)
        elif t > _OPEN and t % SECOND == 0:
            price = bid if _LIMIT_STATE <= t <= _PAUSE else bid + _STAR_SPREAD * random.randrange(2)
            yield commands.tape_print(STAR, price, 100 * random.randrange(1, 5), t=t)


def _quotes(t: int, was: int, bid: int, random: Random) -> Iterator[Command]:
    """Before a move, the venues leave the side that will give way, one by one: it crumbles."""

    def quote(venue: str, low: int, high: int) -> Command:
        size = 100 * random.randrange(1, 9)
        return commands.quote(STAR, venue, low, size, high + _STAR_SPREAD, 900 - size, t=t)

    if was and was != bid:
        yield from (quote(venue, min(was, bid), max(was, bid)) for venue in _VENUES)
    yield from (quote(venue, bid, bid) for venue in (_VENUES[0] if was == bid else _VENUES))


def _trend(t: int) -> int:
    if t > _PAUSE:
        return _AFTER_PAUSE
    risen: float = min(max(t - _RALLY, 0) / (_LIMIT_STATE - _RALLY), 1) ** 1.5
    return STAR_CLOSE + round(risen * (_BAND - STAR_CLOSE) / CENT) * CENT


def _while_paused(t: int, random: Random) -> Iterator[Command]:
    """The other venues withdraw, and buyers and sellers gather for the auction."""
    if t == _PAUSE + _STAR_STEP:
        yield from (commands.quote(STAR, venue, 0, 0, 0, 0, t=t) for venue in _VENUES)
    elif t % (5 * SECOND) == 0 and t < _REOPENING:
        side, lean = (BUY, 1) if t % (10 * SECOND) else (SELL, -1)
        price = _AFTER_PAUSE + lean * random.randrange(-3, 25) * CENT
        yield commands.order(
            STAR, f"r{t // SECOND}", side, 100 * random.randrange(5, 30), price, t=t
        )
