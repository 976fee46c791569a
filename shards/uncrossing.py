"""The second step of settling: trade resting orders that have come to cross."""

from mypy_extensions import i64

from shards.book import Book
from shards.grid import ABSENT
from shards.matching import (
    accepts,
    discretion_may_reach,
    is_eligible,
    is_self_trade,
    next_with_discretion,
    prevent_self_trade,
    removes_from,
    trade,
    trade_at_bars,
)
from shards.orders import Order, Piece, owner
from shards.pricing import cap, discretionary_price, has_discretion, works_at_the_midpoint
from shards.resting import enforce_minimum
from shards.side import Side
from shards.terms import DISCRETIONARY_PEG, MPL


class Match:
    def __init__(self, taker: Piece, maker: Piece, price: i64) -> None:
        self.taker = taker
        self.maker = maker
        self.price = price  # signed for the taker

    def piece_on(self, side: Side) -> Piece:
        return self.taker if owner(self.taker).side is side else self.maker


def uncross(book: Book) -> None:
    while _highest_bid(book, book.buys) + _highest_bid(book, book.sells) >= 0:
        buys, sells = book.buys, book.sells
        match = _best_match(book, buys)
        if match is None:
            return
        # Where the best buy and the best sell cannot trade with each other, each leads another
        # pair. Letting the earlier go first is our choice: it treats the two sides alike.
        rival = _best_match(book, sells)
        if rival is not None and rival.piece_on(sells).time < match.piece_on(buys).time:
            match = rival
        _execute(book, match)


def _highest_bid(book: Book, side: Side) -> i64:
    """An upper bound on what anything on this side would pay."""
    if side.discretionary.count and has_discretion(book, side):
        return max(side.ladder.top, min(side.midpoint(), side.discretionary.highest_limit))
    return side.ladder.top


def _next_to_pay(book: Book, side: Side, price: i64, passed: Piece | None) -> Piece | None:
    """The next piece in rank order that works at `price` or above, or can go there."""
    piece = side.ladder.first() if passed is None else side.ladder.after(passed)
    if piece is None or piece.working >= price:
        return piece
    if discretion_may_reach(book, side, price):
        return next_with_discretion(book, side, price, piece)
    return None


def _most_it_pays(book: Book, piece: Piece) -> i64:
    order = owner(piece)
    if order.terms.type == DISCRETIONARY_PEG and has_discretion(book, order.side):
        return max(piece.working, discretionary_price(book, order))
    return piece.working


def _best_match(book: Book, side: Side) -> Match | None:
    """The best-ranked buy that can trade with some sell, and the best-ranked such sell."""
    lowest_offer = -_highest_bid(book, side.other)
    buy = _next_to_pay(book, side, lowest_offer, None)
    while buy is not None:
        if is_eligible(book, owner(buy), buy.working):
            price = -_most_it_pays(book, buy)
            sell = _next_to_pay(book, side.other, price, None)
            while sell is not None:
                if is_eligible(book, owner(sell), sell.working):
                    later, earlier = (buy, sell) if buy.time > sell.time else (sell, buy)
                    match = _match(book, later, earlier)
                    if match is not None:
                        return match
                sell = _next_to_pay(book, side.other, price, sell)
        buy = _next_to_pay(book, side, lowest_offer, buy)
    return None


def _match(book: Book, later: Piece, earlier: Piece) -> Match | None:
    """Who takes, and at what price, between two eligible pieces that reach each other."""
    if later.working + earlier.working < 0:
        return _if_allowed(book, _with_discretion(book, later, earlier))
    match: Match | None = None
    if _may_take(book, later, earlier):
        match = _if_allowed(book, Match(later, earlier, -earlier.working))
    match = match or _by_removal(book, later, earlier) or _by_removal(book, earlier, later)
    if match is None and ABSENT not in (later.display, earlier.display):
        if later.display + earlier.display >= 0:  # our own quote never stays locked or crossed
            return Match(earlier, later, -later.working)
    return match


def _with_discretion(book: Book, later: Piece, earlier: Piece) -> Match:
    """At the other order's working price, or at the midpoint if both use it. (h)(3)"""
    taker, maker = (earlier, later) if owner(later).terms.alo else (later, earlier)
    if _most_it_pays(book, taker) >= -maker.working:
        return Match(taker, maker, -maker.working)
    if _most_it_pays(book, maker) >= -taker.working:
        return Match(taker, maker, taker.working)
    return Match(taker, maker, owner(taker).side.midpoint())


def _by_removal(book: Book, piece: Piece, alo: Piece) -> Match | None:
    if (
        owner(alo).terms.alo
        and piece.working == -alo.working
        and removes_from(book, piece, owner(piece), owner(alo))
    ):
        return _if_allowed(book, Match(piece, alo, piece.working))
    return None


def _may_take(book: Book, taker: Piece, maker: Piece) -> bool:
    """The limits of an ALO, on either end of the trade. (e)(2)(A), (e)(2)(F), (d)(3)(E)(i)"""
    taking, making = owner(taker), owner(maker)
    if _would_trigger(taking, maker) or _would_trigger(making, taker):
        return False
    if not taking.terms.alo:
        return True
    if taking.terms.type == MPL:
        took_mpls = taking.terms.removes and making.terms.type == MPL  # (d)(3)(F) before 2022
        return took_mpls or -maker.working < taker.working
    return -maker.working < cap(book, taking, taker.display)


def _would_trigger(alo: Order, mpl: Piece) -> bool:
    return alo.terms.alo and alo.terms.type != MPL and works_at_the_midpoint(mpl, owner(mpl))


def _if_allowed(book: Book, match: Match) -> Match | None:
    taker, maker, price = match.taker, match.maker, match.price
    taking, making = owner(taker), owner(maker)
    if (
        price <= taking.side.away_offer()
        and accepts(taking, taker.working, price, making.leaves)
        and accepts(making, maker.working, -price, taking.leaves)
        and not (taking.terms.no_midpoint and making.terms.type == MPL)
        and not trade_at_bars(book, maker, price)
    ):
        return match
    return None


def _execute(book: Book, match: Match) -> None:
    taker, maker = match.taker, match.maker
    later, earlier = owner(taker), owner(maker)
    if taker.time < maker.time:
        later, earlier = earlier, later
    if is_self_trade(later, earlier):
        prevent_self_trade(book, later, earlier)
    else:
        trade(book, taker, maker, match.price, min(taker.qty, maker.qty), owner(taker).side.name)
    enforce_minimum(book, earlier)
    enforce_minimum(book, later)
