"""An arriving order: it takes what it reaches, routes, and then rests or is cancelled.

Resting orders keep their prices, and the PBBO its value, until it is done.
"""

from mypy_extensions import i64

from shards import events
from shards.book import Book
from shards.checks import protection_price
from shards.grid import ABSENT, UNBOUNDED
from shards.matching import (
    accepts,
    discretion_may_reach,
    is_eligible,
    is_self_trade,
    next_with_discretion,
    passes_over,
    prevent_self_trade,
    removes_from,
    trade,
    trade_at_bars,
)
from shards.orders import Order, Piece, owner
from shards.pricing import (
    arriving_ceiling,
    cap,
    discretionary_price,
    displayed_prices,
    hidden_price,
    lacks_reference,
    market_peg_price,
    mpl_price,
    waits_for_the_market,
)
from shards.resting import cancel, enforce_minimum, fill, refill, rest, unrank
from shards.terms import (
    CANCEL_OLDEST,
    DECREMENT,
    DISCRETIONARY_PEG,
    EACH,
    ISO,
    MARKET,
    MARKET_PEG,
    MPL,
    TRACKING,
    TRADE_AT_ISO,
)


def arrive(book: Book, order: Order) -> None:
    terms = order.terms
    if terms.pegged and lacks_reference(order):
        cancel(book, order, "no_reference")
        return
    if terms.routes and not (book.restricted and order.is_short()):
        _take_and_route(book, order)
    elif terms.type != TRACKING and not waits_for_the_market(book, terms):
        _take_here(book, order)
    if order.leaves:
        if terms.rests:
            rest(book, order)
        else:
            cancel(book, order, "unfilled")
    if len(book.refills):
        refill(book)


def _arrival_cap(book: Book, order: Order) -> i64:
    limit = cap(book, order)
    if order.terms.type == MARKET and book.price_protection:
        return min(limit, protection_price(book, order.side) - 1)
    return limit


def _take_and_route(book: Book, order: Order) -> None:
    """Each price here first, and then at the away venues."""
    limit = _arrival_cap(book, order)
    while True:
        away = order.side.away_offer()
        _take(book, order, min(limit, arriving_ceiling(book, order.side, away)))
        if away > limit or away == UNBOUNDED:
            return
        _meet_tracking_orders(book, order, away)
        _route(book, order, away)
        if not order.leaves:
            return


def _take_here(book: Book, order: Order) -> None:
    terms = order.terms
    limit = _arrival_cap(book, order)
    reach = _reach(book, order, limit)
    if reach == ABSENT:
        return
    if terms.alo and not terms.removes:  # only with price improvement: (e)(2)(A), (d)(3)(E)(i)
        reach = reach - 1 if terms.type == MPL else min(reach, limit - 1)
    if not order.mts or terms.mts_mode == EACH or _could_take(book, order, reach) >= order.mts:
        _take(book, order, reach)
        enforce_minimum(book, order)
    if terms.alo and order.leaves:
        _yield_to_removers(book, order)


def _reach(book: Book, order: Order, limit: i64) -> i64:
    """The highest price that an order which does not route will pay."""
    terms = order.terms
    if terms.iso:
        return limit
    if terms.type == MPL:
        return mpl_price(book, order, limit)
    if terms.type == MARKET_PEG:
        return min(limit, market_peg_price(book, order))
    if terms.type == DISCRETIONARY_PEG and book.sound:
        return discretionary_price(book, order)  # crumbling or not, (h)(3)
    if terms.pegged:
        return hidden_price(book, order, ABSENT)
    return min(limit, arriving_ceiling(book, order.side, order.side.away_offer()))


def _next_maker(book: Book, order: Order, reach: i64, passed: Piece | None) -> Piece | None:
    """Sells within reach in rank order, and then the Discretionary Pegs that can come to it."""
    other = order.side.other
    if passed is None or passed.queue is None:
        piece = other.ladder.first()
    else:
        piece = other.ladder.after(passed)
    if piece is None or -piece.working <= reach:
        return piece
    if order.terms.alo or not discretion_may_reach(book, other, -reach):
        return None
    return next_with_discretion(book, other, -reach, piece)


def _may_take(book: Book, order: Order, leaves: i64, piece: Piece, price: i64) -> bool:
    maker, terms = owner(piece), order.terms
    if maker.terms.hidden and not (
        is_eligible(book, maker, piece.working)
        and accepts(maker, piece.working, -price, leaves)
        and not passes_over(order, piece, maker)
    ):
        return False
    if terms.mts_mode == EACH and maker.leaves < order.mts:  # (i)(3)(B)(ii)
        return False
    if terms.alo and terms.removes and maker.terms.type != MPL:  # (d)(3)(F) before 2022
        return price < order.side.midpoint()
    if book.trade_at:
        exempt = terms.type == TRADE_AT_ISO or (terms.type == ISO and price < order.limit)
        return exempt or not trade_at_bars(book, piece, price)
    return True


def _take(book: Book, order: Order, reach: i64) -> None:
    other = order.side.other
    if -other.ladder.top > reach and not other.discretionary.count:
        return
    worst = reach
    passed: Piece | None = None
    while order.leaves:
        piece = _next_maker(book, order, reach, passed)
        if piece is None:
            return
        price = min(-piece.working, reach)  # a peg uses the least discretion that it can
        if price > worst:
            return
        if _may_take(book, order, order.leaves, piece, price):
            _execute(book, order, piece, price, _is_taken_by(book, order, owner(piece)))
            if order.terms.mts_mode == EACH:
                enforce_minimum(book, order)
        else:
            passed = piece
            if order.terms.mts_mode == EACH and piece.display != ABSENT:
                worst = min(worst, -piece.display)


def _is_taken_by(book: Book, order: Order, resting: Order) -> bool:
    """Before 2022 a resting MPL with Non-Display Remove took one that came without. (d)(3)(F)"""
    return (
        resting.terms.removes
        and book.rules.mpl_removes_only_mpls
        and resting.terms.type == MPL
        and order.terms.type == MPL
        and not order.terms.removes
    )


def _execute(book: Book, order: Order, piece: Piece, price: i64, resting_takes: bool) -> None:
    resting = owner(piece)
    if is_self_trade(order, resting):
        prevent_self_trade(book, order, resting)
    else:
        taker = resting.side if resting_takes else order.side
        trade(book, order, piece, price, min(order.leaves, piece.qty), taker.name)
    enforce_minimum(book, resting)


def _could_take(book: Book, order: Order, reach: i64) -> i64:
    """What `_take` would fill, counted only as far as the minimum trade size. (i)(3)(B)(i)"""
    leaves = order.leaves
    shares: i64 = 0
    decremented: list[Order] = []
    piece = _next_maker(book, order, reach, None)
    while piece is not None and leaves and shares < order.mts:
        maker = owner(piece)
        if _may_take(book, order, leaves, piece, min(-piece.working, reach)):
            if not is_self_trade(order, maker):
                qty = min(leaves, piece.qty)
                shares += qty
                leaves -= qty
            elif order.terms.stp == DECREMENT:
                if maker not in decremented:
                    decremented.append(maker)
                    leaves -= min(leaves, maker.leaves)
            elif order.terms.stp != CANCEL_OLDEST:
                break
        piece = _next_maker(book, order, reach, piece)
    return shares


def _yield_to_removers(book: Book, alo: Order) -> None:
    """Sells with Non-Display Remove at the ALO's own working price take it."""
    if alo.terms.displayed:
        away: i64 = UNBOUNDED if alo.terms.iso else alo.side.away_offer()
        price, display = displayed_prices(book, alo, away, ABSENT, ABSENT)
    else:
        price, display = hidden_price(book, alo, ABSENT), ABSENT
    alo.working, alo.display = price, display  # as the maker, for trade-at
    piece = alo.side.other.ladder.first_hidden_at(-price)
    removers: list[Piece] = []
    while piece is not None:
        if removes_from(book, piece, owner(piece), alo):
            removers.append(piece)
        piece = piece.behind
    for piece in removers:
        remover = owner(piece)
        if (
            alo.leaves
            and is_eligible(book, alo, price)
            and accepts(alo, price, price, remover.leaves)
            and is_eligible(book, remover, -price)
            and accepts(remover, -price, -price, alo.leaves)
            and not passes_over(remover, alo, alo)
            and not trade_at_bars(book, alo, price)
        ):
            _execute(book, alo, piece, price, True)
            enforce_minimum(book, alo)


def _meet_tracking_orders(book: Book, order: Order, price: i64) -> None:
    """An order about to route may be filled here instead: whole, by our choice. (d)(4)"""
    trackers = order.side.other.trackers
    piece = trackers.first() if trackers.top == -price else None
    while piece is not None and order.leaves:
        tracker, following = owner(piece), trackers.after(piece)
        if (
            piece.qty >= order.leaves
            and is_eligible(book, tracker, -price)
            and accepts(tracker, -price, -price, order.leaves)
        ):
            filled = tracker.filled
            _execute(book, order, piece, price, False)
            if tracker.leaves and tracker.filled != filled:
                unrank(piece, tracker)
                piece.time = book.tick()
                trackers.add(piece)
        piece = following


def _route(book: Book, order: Order, price: i64) -> None:
    """Routing is simulated: a venue fills at once, up to the size that it displays."""
    away = order.side.other.away
    while order.leaves and away.best == -price:
        venue, qty = away.take(order.leaves)
        book.counters.routed_volume += qty
        book.emit(events.ROUTED, order.mpid, order.id, venue, order.side.sign * price, qty)
        fill(book, order, order, qty)
