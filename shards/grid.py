"""The price grid, and the trick that lets each rule be written once, for a buy.

Inside a book a price is *signed*: a buy's is the price itself, and a sell's is its negative.
On either side a higher signed price is then more aggressive, and `-p` is a price of the other
side as this side sees it. So "the away offer" of a sell is minus the away bid, and "one MPV
below" moves a sell up.
"""

from typing import Final

from mypy_extensions import i64

from shards.prices import CENT, DOLLAR, NICKEL, SUBPENNY

# Beyond every signed price: no limit, no band, no offer. ABSENT is no bid, or no price yet.
# They are typed as i64 because mypyc boxes a conditional that mixes an i64 with a plain int.
UNBOUNDED: Final[i64] = 1 << 50
ABSENT: Final[i64] = -(1 << 50)


def mpv(price: i64, nickels: bool) -> i64:
    """The minimum price variation at an unsigned price. Rules 7.6E and 7.46E."""
    if nickels:
        return NICKEL
    if price >= DOLLAR:
        return CENT
    return SUBPENNY


def on_grid(price: i64, nickels: bool) -> bool:
    if nickels:
        return price % NICKEL == 0
    return price % CENT == 0 or (price < DOLLAR and price % SUBPENNY == 0)


def round_down(signed: i64, nickels: bool) -> i64:
    """The most aggressive grid price that is not above `signed`. No buy goes under one MPV."""
    if not ABSENT < signed < UNBOUNDED:
        return signed
    step = mpv(signed if signed >= 0 else -signed, nickels)
    rounded = signed - signed % step
    return step if rounded == 0 else rounded


def below(signed: i64, nickels: bool) -> i64:
    """One MPV below: the highest grid price under `signed`."""
    return signed if signed == UNBOUNDED else round_down(signed - 1, nickels)


def nearest(price: i64, nickels: bool) -> i64:
    """An unsigned price to the nearest MPV, a half going up, and at least one MPV."""
    if price <= 0:
        return mpv(0, nickels)
    return round_down(price + mpv(price, nickels) // 2, nickels)


def unsigned(signed: i64) -> i64:
    """A price as events carry it: 0 if there is none."""
    if not ABSENT < signed < UNBOUNDED:
        return 0
    return signed if signed >= 0 else -signed
