"""The first step of settling: move each resting piece that the market has moved."""

from mypy_extensions import i64

from shards.book import Book
from shards.grid import ABSENT, UNBOUNDED
from shards.orders import Order, Piece, owner, working_time
from shards.prices import NICKEL
from shards.pricing import (
    cap,
    displayed_prices,
    hidden_price,
    is_held,
    lacks_reference,
    loses_its_ground,
    permitted_price,
    tradable,
)
from shards.resting import announce, cancel, place, unrank
from shards.side import Side
from shards.terms import MPL


def reprice(book: Book) -> None:
    buys, sells = book.buys, book.sells
    if not (_may_move(buys) or _may_move(sells)):
        buys.review = sells.review = False
        return
    found: list[Piece] = []
    _collect(book, buys, found)
    _collect(book, sells, found)
    # An ALO is let go when the sell that holds it leaves, or moves in this very round.
    moving = len(found) > 0
    for side in (buys, sells):
        if len(side.held_alos) and (moving or side.other.ladder.vacated):
            found.extend([piece for piece in side.held_alos if piece.qty])
            side.held_alos = []
    buys.ladder.vacated = sells.ladder.vacated = False
    if len(found):
        _move_all(book, found, False)


def reprice_afresh(book: Book) -> None:
    """After a halt nothing has ground to stand on."""
    found: list[Piece] = []
    for order in book.live.oldest_first():
        found.extend(order.pieces())
    _move_all(book, found, True)


def _may_move(side: Side) -> bool:
    return side.following > 0 or side.ladder.top > side.ground()


def _collect(book: Book, side: Side, found: list[Piece]) -> None:
    if side.ladder.top > side.ground():
        side.ladder.collect_displayed_above(side.ground(), found)
    if not side.needs_review():
        return
    band, permitted = side.band, permitted_price(book, side)
    slack: i64 = 0
    if book.nickel_trades:
        slack = NICKEL
    if side.follow_away.count:
        side.follow_away.collect(side.away_offer(), band, permitted, slack, found)
    if book.locked:
        return
    if side.follow_midpoint.count and book.sound:
        # Before 2022 an MPL stopped working as the midpoint passed its limit.
        at_limit: i64 = 1 if book.rules.mpl_only_at_midpoint else 0
        side.follow_midpoint.collect(side.midpoint(), side.away.band, UNBOUNDED, at_limit, found)
    pbb = tradable(book, side.pbb)
    if side.follow_pbb.count:
        side.follow_pbb.collect(pbb, band, UNBOUNDED, 0, found)
    if side.discretionary.count:
        side.discretionary.collect(pbb, band, UNBOUNDED, 0, found)
    if side.follow_pbo.count:
        # Under trade-at it works at the PBO only while that is our own offer alone.
        pbo = side.pbo() - 1 if book.trade_at and side.pbo() == side.away_offer() else side.pbo()
        side.follow_pbo.collect(
            pbo if side.other.pbb != ABSENT else ABSENT, band, permitted, slack, found
        )


def _move_all(book: Book, found: list[Piece], afresh: bool) -> None:
    """Pieces that move together keep the order of their old times, though ALOs are priced last."""
    if len(found) > 1:
        found.sort(key=working_time)
    pieces: list[Piece] = []
    for piece in found:
        order = owner(piece)
        if order.terms.pegged and lacks_reference(order):
            cancel(book, order, "no_reference")
        elif not len(pieces) or pieces[-1] is not piece:
            pieces.append(piece)
    first_time = book.ticks + 1
    book.ticks += len(pieces)
    for alos in (False, True):
        time = first_time
        for piece in pieces:
            order = owner(piece)
            if order.terms.alo == alos and piece.qty:
                _move(book, piece, order, time, afresh)
            time += 1


def _move(book: Book, piece: Piece, order: Order, time: i64, afresh: bool) -> None:
    side = order.side
    away = side.away_offer()
    if piece.display == ABSENT:
        working, display = hidden_price(book, order, piece.working), piece.display
    elif afresh or loses_its_ground(side, piece.display):
        working, display = displayed_prices(book, order, away, ABSENT, ABSENT)
    else:
        working, display = displayed_prices(book, order, away, piece.working, piece.display)

    if working == ABSENT:
        unrank(piece, order)  # it waits, with the price and time that it had
    elif working != piece.working or display != piece.display or piece.queue is None:
        if display != piece.display and not announce(book, order, display):
            return
        unrank(piece, order)
        if working != piece.working:
            piece.time = time
        piece.working = working
        piece.display = display
        place(piece, order, True)
        book.changed = True

    if order.terms.alo and order.terms.type != MPL and piece.bucket is not None:
        if is_held(book, order, cap(book, order, display), away):
            side.held_alos.append(piece)
