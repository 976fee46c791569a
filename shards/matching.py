"""Whether two orders may trade, and the trade itself. Arriving and resting orders share these."""

from mypy_extensions import i64

from shards.book import Book
from shards.orders import Order, Piece, owner
from shards.pricing import (
    discretionary_price,
    has_discretion,
    tradable,
    waits_for_the_market,
    works_at_the_midpoint,
)
from shards.resting import cancel, fill, reduce
from shards.short_sales import record_sale
from shards.side import Side
from shards.terms import (
    CANCEL_NEWEST,
    CANCEL_OLDEST,
    DECREMENT,
    DISCRETIONARY_PEG,
    MPL,
    NON_ROUTABLE,
)


def is_eligible(book: Book, order: Order, working: i64) -> bool:
    """Whether an order that rests at this price can trade with anything at all just now."""
    if not order.terms.hidden:
        return True
    if waits_for_the_market(book, order.terms):
        return False
    if order.mts:
        # Not while a sell is displayed under it, (i)(3)(E)(iii); or at it, Rule 7.46E(f)(5)(I).
        bound = -working - 1 if book.group == 3 else -working
        return not order.side.other.ladder.displays_above(bound)
    return True


def accepts(order: Order, working: i64, price: i64, other_leaves: i64) -> bool:
    """Whether an eligible order will trade at `price` with an order of that size."""
    if other_leaves < order.mts:  # (i)(3)(E)
        return False
    if order.terms.alo and order.terms.type == MPL and price == working:  # (d)(3)(E)(ii)
        return not order.side.other.ladder.displays_at(-price)
    return True


def passes_over(taker: Order, piece: Piece, maker: Order) -> bool:
    """No Midpoint Execution skips every MPL, and an ALO those at the midpoint. (e)(2)(F)"""
    if maker.terms.type != MPL:
        return False
    if taker.terms.no_midpoint:
        return True
    return taker.terms.alo and taker.terms.type != MPL and works_at_the_midpoint(piece, maker)


def trade_at_bars(book: Book, maker: Piece, price: i64) -> bool:
    """At a price that any venue quotes, only displayed orders trade here. Rule 7.46E(e)(4)"""
    if not book.trade_at or maker.display == maker.working:
        return False
    unsigned = price if price > 0 else -price
    return book.montage.bids.quotes_at(unsigned) or book.montage.asks.quotes_at(unsigned)


def removes_from(book: Book, piece: Piece, order: Order, alo: Order) -> bool:
    """Whether Non-Display Remove lets a piece take an ALO that works at its price.

    (d)(2)(B), (d)(3)(F), (e)(1)(C)
    """
    kind = order.terms.type
    if not order.terms.removes or (kind == NON_ROUTABLE and piece.working == piece.display):
        return False
    if not book.rules.mpl_removes_only_mpls:
        return not (kind == MPL and alo.terms.no_midpoint)
    if kind == MPL:
        return alo.terms.type == MPL and not (alo.terms.removes or alo.terms.no_midpoint)
    return alo.terms.type != MPL


def discretion_may_reach(book: Book, side: Side, price: i64) -> bool:
    """A quick test: false only if none of this side's Discretionary Pegs can go to `price`."""
    return (
        side.discretionary.count > 0
        and has_discretion(book, side)
        and price <= side.midpoint()
        and price <= side.discretionary.highest_limit
    )


def next_with_discretion(book: Book, side: Side, price: i64, start: Piece) -> Piece | None:
    """The first Discretionary Peg, from `start` on, that can go up to `price`. (h)(3)(B)

    One that has discretion to use is not held by its limit, so all of them work at the PBB.
    """
    pbb = tradable(book, side.pbb)
    piece: Piece | None = start
    if start.working > pbb or start.display == pbb:
        piece = side.ladder.first_hidden_at(pbb)
    while piece is not None and piece.working == pbb:
        order = owner(piece)
        if order.terms.type == DISCRETIONARY_PEG and discretionary_price(book, order) >= price:
            return piece
        piece = piece.behind
    return None


def is_self_trade(one: Order, other: Order) -> bool:
    return one.terms.stp != 0 and other.terms.stp != 0 and one.mpid == other.mpid


def prevent_self_trade(book: Book, later: Order, earlier: Order) -> None:
    """The later order's modifier decides. (i)(2)"""
    mode = later.terms.stp
    if mode == DECREMENT:
        qty = min(later.leaves, earlier.leaves)
        for order in (earlier, later):
            book.report_cancel(order, qty, "self_trade")
            reduce(book, order, qty)
        return
    if mode != CANCEL_NEWEST:
        cancel(book, earlier, "self_trade")
    if mode != CANCEL_OLDEST:
        cancel(book, later, "self_trade")


def trade(book: Book, one: Piece, other: Piece, price: i64, qty: i64, taker: str) -> None:
    """`price` is signed for `one`. An order that is not resting stands as its own piece."""
    first, second = owner(one), owner(other)
    if first.side.sign > 0:
        book.report_trade(first, second, price, qty, taker)
    else:
        price = -price
        book.report_trade(second, first, price, qty, taker)
    fill(book, one, first, qty)
    fill(book, other, second, qty)
    record_sale(book, price)
