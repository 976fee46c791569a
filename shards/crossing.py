"""The arithmetic of an auction: the price at which two lists of orders cross. Rule 7.35E(a)"""

from mypy_extensions import i64

from shards.grid import ABSENT, UNBOUNDED, below, nearest
from shards.orders import Piece


class Interest:
    """Shares that take part together. `limit` is signed, and UNBOUNDED at the market."""

    def __init__(self, piece: Piece, qty: i64, limit: i64, priority: i64) -> None:
        self.piece = piece
        self.qty = qty
        self.limit = limit
        self.priority = priority


def auction_rank(interest: Interest) -> tuple[int, int, int]:
    return -interest.limit, interest.priority, interest.piece.time


class Collars:
    """The reference price and the collars around it: all 0 where there is no reference."""

    def __init__(self, reference: i64, lower: i64, upper: i64) -> None:
        self.reference = reference
        self.lower = lower
        self.upper = upper


class Cross:
    """What an auction would do now. Both lists are in rank order."""

    def __init__(
        self,
        buys: list[Interest],
        sells: list[Interest],
        collars: Collars,
        nickels: bool,
        inside_collars: bool,
    ) -> None:
        self.buys = buys
        self.sells = sells
        self.collars = collars
        self.uncollared = _match_price(buys, sells, collars.reference, nickels)
        self.price = _collared(self.uncollared, collars, nickels, inside_collars)

        market_buys, market_sells = _shares(buys, UNBOUNDED), _shares(sells, UNBOUNDED)
        bought = _shares(buys, self.price) if self.price else market_buys
        sold = _shares(sells, -self.price) if self.price else market_sells
        self.matched: i64 = min(bought, sold) if self.price else 0
        self.excess = bought - sold  # positive for a buy imbalance
        market = market_buys if bought > sold else market_sells
        self.market_imbalance: i64 = max(0, market - min(bought, sold)) if self.excess else 0

    def imbalance(self) -> i64:
        return self.excess if self.excess > 0 else -self.excess

    def side(self) -> str:
        return "buy" if self.excess > 0 else "sell" if self.excess < 0 else "none"


def _shares(interests: list[Interest], price: i64) -> i64:
    """How many shares would pay this signed price."""
    shares: i64 = 0
    for interest in interests:
        if interest.limit < price:
            break
        shares += interest.qty
    return shares


def _most_matched(buys: list[Interest], sells: list[Interest]) -> i64:
    matched: i64 = 0
    bought: i64 = 0
    sold: i64 = 0
    next_buy = next_sell = 0
    while True:
        if bought == matched:
            if next_buy == len(buys):
                return matched
            bought += buys[next_buy].qty
            next_buy += 1
        if sold == matched:
            if next_sell == len(sells):
                return matched
            sold += sells[next_sell].qty
            next_sell += 1
        if buys[next_buy - 1].limit + sells[next_sell - 1].limit < 0:
            return matched
        matched = min(bought, sold)


def _bounds(interests: list[Interest], matched: i64) -> tuple[i64, i64]:
    """The limits of the best limit order left unfilled, and of the last order to fill."""
    last_filled: i64 = UNBOUNDED
    for interest in interests:
        if matched > 0:
            last_filled = interest.limit
        matched -= interest.qty
        if matched < 0 and interest.limit != UNBOUNDED:
            return interest.limit, last_filled
    return ABSENT, last_filled


def _match_price(buys: list[Interest], sells: list[Interest], reference: i64, nickels: bool) -> i64:
    """Of the prices that match the most and leave no better limit unfilled, the nearest to the
    reference. 0 if nothing can match."""
    matched = _most_matched(buys, sells)
    if not matched:
        return 0
    unfilled_buy, filled_buy = _bounds(buys, matched)
    unfilled_sell, filled_sell = _bounds(sells, matched)
    low, high = max(unfilled_buy, -filled_sell), min(filled_buy, -unfilled_sell)
    if reference:
        return nearest(min(max(reference, low), high), nickels)
    if low == ABSENT or high == UNBOUNDED:
        return high if high != UNBOUNDED else low if low != ABSENT else 0
    return nearest((low + high) >> 1, nickels)


def _collared(price: i64, collars: Collars, nickels: bool, inside: bool) -> i64:
    """Past a collar it moves to the collar; before 2018, to one MPV inside. (a)(10)(B)"""
    if not price or not collars.reference:
        return price
    if price >= collars.upper:
        return below(collars.upper, nickels) if inside else collars.upper
    if price <= collars.lower:
        return -below(-collars.lower, nickels) if inside else collars.lower
    return price
