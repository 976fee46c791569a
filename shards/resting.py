"""Putting shares on the book, moving them, and taking them off."""

from mypy_extensions import i64

from shards import events
from shards.book import Book
from shards.grid import ABSENT, UNBOUNDED
from shards.orders import Order, Piece, Slice, working_time
from shards.pricing import displayed_prices, hidden_price, waits_for_the_market


def rest(book: Book, order: Order) -> None:
    """Rest what is left of an order that has arrived."""
    terms, shares = order.terms, order.leaves
    if terms.displayed:
        # A Day ISO's sender has swept the away quotes already. (e)(3)
        away: i64 = UNBOUNDED if terms.iso else order.side.away_offer()
        if not terms.reserve:
            _display(book, order, order, shares, away)
            return
        shares -= min(shares, order.slice_size)
        if not _display(book, Slice(order), order, order.leaves - shares, away):
            return
    if shares:
        order.qty = shares
        order.time = book.tick()
        if not waits_for_the_market(book, terms):
            order.working = hidden_price(book, order, ABSENT)
        place(order, order, order.working != ABSENT)


def _display(book: Book, piece: Piece, order: Order, qty: i64, away: i64) -> bool:
    working, display = displayed_prices(book, order, away, ABSENT, ABSENT)
    if not announce(book, order, display):
        return False
    piece.qty = qty
    piece.working = working
    piece.display = display
    piece.time = book.tick()
    place(piece, order, True)
    if isinstance(piece, Slice):
        order.slices = [*(order.slices or ()), piece]
    return True


def announce(book: Book, order: Order, display: i64) -> bool:
    """Tell the owner of a new display price, or cancel instead and say no. (e)(1)(A)(i)"""
    if display != order.announced:
        if order.terms.cancel_if_repriced:
            cancel(book, order, "would_reprice")
            return False
        order.announced = display
        book.emit(events.REPRICED, order.mpid, order.id, order.side.sign * display)
    return True


def place(piece: Piece, order: Order, ranked: bool) -> None:
    """Rank a piece at the prices that it carries, unless it must wait by itself."""
    side = order.side
    if ranked:
        side.ladder_of(order).add(piece)
    if piece.display != order.limit:
        if piece.bucket is None:
            side.follow(piece, order)
    elif piece.bucket is not None:
        side.unfollow(piece)  # at its limit, no quote can move it: (e)(1)(A)(ii)(d)


def unrank(piece: Piece, order: Order) -> None:
    if piece.queue is not None:
        order.side.ladder_of(order).remove(piece)


def refill(book: Book) -> None:
    """A Reserve Order that displays under a round lot adds a slice at the back. (d)(1)"""
    orders, book.refills = book.refills, []
    for order in sorted(orders, key=working_time):
        shown = order.leaves - order.qty
        if order.qty and shown < book.round_lot:
            qty = min(order.qty, order.slice_size)
            if _display(book, Slice(order), order, qty, order.side.away_offer()):
                _take_from(order, order, qty)
            book.changed = True


def fill(book: Book, piece: Piece, order: Order, qty: i64) -> None:
    """Fill shares of one piece, or of an order that is not resting: then `piece` is the order."""
    if piece.qty:
        _take_from(piece, order, qty)
        if piece is not order:
            book.refills.append(order)
    order.filled += qty
    _use_up(book, order, qty)


def reduce(book: Book, order: Order, qty: i64) -> None:
    """Take shares off an order: its reserve first, and then its newest slices."""
    left = qty
    if order.qty:
        share = min(left, order.qty)
        _take_from(order, order, share)
        left -= share
    while left and order.slices:
        newest = order.slices[-1]
        share = min(left, newest.qty)
        _take_from(newest, order, share)
        left -= share
    _use_up(book, order, qty)


def cancel(book: Book, order: Order, reason: str) -> None:
    book.report_cancel(order, order.leaves, reason)
    reduce(book, order, order.leaves)


def enforce_minimum(book: Book, order: Order) -> None:
    """An order left with fewer shares than its minimum trade size is cancelled. (i)(3)(F)"""
    if 0 < order.leaves < order.mts:
        cancel(book, order, "unfilled" if order.terms.ioc else "below_mts")


def send_to_queue(book: Book, order: Order) -> None:
    """Have an order wait for its session or auction."""
    for piece in order.pieces():
        _take_from(piece, order, piece.qty)
    order.working = order.display = ABSENT
    order.time = order.number
    book.queued[order.number] = order


def _take_from(piece: Piece, order: Order, qty: i64) -> None:
    if qty < piece.qty:
        if piece.queue is None:
            piece.qty -= qty
        else:
            order.side.ladder_of(order).reduce(piece, qty)
        return
    unrank(piece, order)
    order.side.unfollow(piece)
    piece.qty = 0
    if order.slices is not None and isinstance(piece, Slice):
        order.slices.remove(piece)


def _use_up(book: Book, order: Order, qty: i64) -> None:
    order.leaves -= qty
    book.changed = True
    if order.leaves == 0:
        book.live.remove(order)
        if len(book.queued):
            book.queued.pop(order.number, None)
