"""Where each kind of order works and is displayed. Pure functions, written for a buy."""

from mypy_extensions import i64

from shards.book import Book
from shards.grid import ABSENT, UNBOUNDED, below, mpv, round_down
from shards.orders import Order, Piece
from shards.side import Side
from shards.terms import (
    DISCRETIONARY_PEG,
    MARKET_PEG,
    MPL,
    NON_DISPLAYED,
    PRIMARY_PEG,
    TRACKING,
    Terms,
)


def permitted_price(book: Book, side: Side) -> i64:
    """As far as a short sale may go: one MPV above the PBB. Regulation SHO, Rule 201"""
    if book.restricted and side.sign < 0:
        return below(side.pbo(), book.nickel_quotes)
    return UNBOUNDED


def cap(book: Book, order: Order, displayed_at: i64 = ABSENT) -> i64:
    """The limit, lowered to the band, Rule 7.11E(a)(5), and to the Permitted Price.

    A short sale that is already displayed may stay where it is.
    """
    price = min(order.limit, order.side.band)
    if book.restricted and order.is_short() and _can_reach_the_far_side(order.terms):
        return min(price, max(permitted_price(book, order.side), displayed_at))
    return price


def _can_reach_the_far_side(terms: Terms) -> bool:
    return not terms.hidden or terms.type in (NON_DISPLAYED, MARKET_PEG)


def tradable(book: Book, price: i64) -> i64:
    """Groups 2 and 3 trade in nickels, whatever other venues quote. Rule 7.46E(d), (e)"""
    return round_down(price, True) if book.nickel_trades else price


def arriving_ceiling(book: Book, side: Side, away: i64) -> i64:
    """As high as an arriving order may pay here: the midpoint need not be on the grid."""
    if not book.nickel_trades:
        return away
    ceiling = min(away, round_down(away, True))  # an offer under $0.05 would round up
    return max(ceiling, side.midpoint()) if book.sound and side.midpoint() <= away else ceiling


def resting_ceiling(book: Book, away: i64) -> i64:
    """As high as anything may rest: the away offer, or one MPV below it under trade-at."""
    return below(away, True) if book.trade_at else tradable(book, away)


def waits_for_the_market(book: Book, terms: Terms) -> bool:
    """MPLs need a sound PBBO, (d)(3)(B); pegs and Tracking Orders an unlocked one, (h), (d)(4)."""
    if terms.type == MPL:
        return not book.sound
    return book.locked and (terms.pegged or terms.type == TRACKING)


def lacks_reference(order: Order) -> bool:
    """A peg has no quote to peg to. (h)"""
    if order.terms.type == MARKET_PEG:
        return order.side.other.pbb == ABSENT
    return order.terms.pegged and order.side.pbb == ABSENT


def is_held(book: Book, order: Order, limit: i64, away: i64) -> bool:
    """An ALO's cap would lock a priority 2 sell. (e)(2)(B)(i)"""
    return order.terms.alo and limit <= away and order.side.other.ladder.displays_at(-limit)


def displayed_prices(
    book: Book, order: Order, away: i64, working: i64, display: i64
) -> tuple[i64, i64]:
    """The next working and display prices, from the last: ABSENT to price it afresh."""
    if away <= display:
        return display, display  # it stands its ground, (e)(1)(A)(ii)(c)
    limit = cap(book, order, display)
    new_working = new_display = limit
    if limit >= away:  # (e)(1)(A)(ii)(a), (b)
        new_working = resting_ceiling(book, away)
        new_display = below(away, book.nickel_quotes)
    if is_held(book, order, limit, away):
        step_back = below(limit, book.nickel_quotes)
        new_working = min(new_working, max(working, step_back))
        new_display = min(new_display, max(display, step_back))
    return new_working, new_display


def loses_its_ground(side: Side, display: i64) -> bool:
    """The band has come down on it, or it is an unprotected odd lot through the away offer."""
    return display > side.band or (display > side.own and display > side.away_offer())


def hidden_price(book: Book, order: Order, working: i64) -> i64:
    """The next working price of hidden shares, from the last; ABSENT if they must wait."""
    side, kind = order.side, order.terms.type
    limit = cap(book, order)
    if kind == MPL:
        return mpl_price(book, order, limit)
    if kind in (PRIMARY_PEG, DISCRETIONARY_PEG):  # (h)(2), (h)(3)
        return min(limit, tradable(book, side.pbb))
    if kind == TRACKING:  # (d)(4)
        pbb = tradable(book, side.pbb)
        return pbb if pbb <= limit else ABSENT
    away = side.away_offer()
    price = min(limit, resting_ceiling(book, away))  # (d)(2)(A)
    if kind == MARKET_PEG:
        return min(price, market_peg_price(book, order))
    if is_held(book, order, limit, away):
        return min(price, max(working, below(limit, book.nickel_quotes)))
    return price


def mpl_price(book: Book, order: Order, limit: i64) -> i64:
    """The lower of its cap and the midpoint. (d)(3)

    Before 2022 it was the midpoint, or nothing if that was past the band. Rule 7.11E(a)(5)(F)
    """
    midpoint = order.side.midpoint()
    if not book.rules.mpl_only_at_midpoint:
        return min(limit, midpoint)
    return midpoint if midpoint <= min(order.limit, order.side.away.band) else ABSENT


def market_peg_price(book: Book, order: Order) -> i64:
    price = order.side.pbo() - order.offset
    if order.side.sign > 0:
        price = max(price, mpv(0, book.nickel_quotes))
    return tradable(book, price)


def discretionary_price(book: Book, order: Order) -> i64:
    """The lower of a Discretionary Peg's cap and the midpoint. (h)(3)"""
    return min(cap(book, order), order.side.midpoint())


def has_discretion(book: Book, side: Side) -> bool:
    """There is a midpoint, and this side's quote is not crumbling. (h)(3)(C)"""
    return book.sound and book.signal.side != side.sign


def works_at_the_midpoint(piece: Piece, order: Order) -> bool:
    return order.terms.type == MPL and piece.working == order.side.midpoint()
