"""A book as others see it: the `book` event, and a row of statistics."""

import sys
from typing import Any

from shards.book import Book
from shards.commands import SIDES
from shards.crumbling import side_name
from shards.grid import unsigned
from shards.ladder import Ladder
from shards.orders import (
    DISPLAY_PRIORITY,
    HIDDEN_PRIORITY,
    TRACKING_PRIORITY,
    Order,
    Piece,
    acceptance,
    owner,
)
from shards.pricing import waits_for_the_market
from shards.side import Side
from shards.stats import SymbolStats
from shards.terms import TRACKING

Row = list[Any]


def book_fields(book: Book, depth: int) -> tuple[Any, ...]:
    """What follows the head of a `book` event. `depth` 0 is everything."""
    most = depth or sys.maxsize
    return (
        book.state,
        unsigned(book.buys.pbb),
        unsigned(book.sells.pbb),
        _ranked(book, book.buys, most),
        _ranked(book, book.sells, most),
        [_waiting_row(order) for order in _waiting(book)[:most]],
    )


def priority(piece: Piece) -> int:
    if owner(piece).terms.type == TRACKING:
        return TRACKING_PRIORITY
    return DISPLAY_PRIORITY if piece.display == piece.working else HIDDEN_PRIORITY


def can_trade(book: Book, piece: Piece) -> bool:
    terms = owner(piece).terms
    return book.trading and piece.queue is not None and not waits_for_the_market(book, terms)


def _ranked(book: Book, side: Side, most: int) -> list[Row]:
    if not book.trading:
        return []
    pieces = _walk(book, side.ladder, most) + _walk(book, side.trackers, most)
    pieces.sort(key=lambda piece: -piece.working)  # stable, so Tracking Orders stay last
    return [_piece_row(piece) for piece in pieces[:most]]


def _walk(book: Book, ladder: Ladder, most: int) -> list[Piece]:
    pieces: list[Piece] = []
    piece = ladder.first()
    while piece is not None and len(pieces) < most:
        if can_trade(book, piece):
            pieces.append(piece)
        piece = ladder.after(piece)
    return pieces


def _waiting(book: Book) -> list[Order]:
    if not book.trading:
        return book.live.oldest_first()
    orders = list(book.queued.values())
    for followers in book.buys.peg_followers() + book.sells.peg_followers():
        orders.extend(
            [owner(piece) for piece in followers.everyone() if not can_trade(book, piece)]
        )
    return sorted(orders, key=acceptance)


def _piece_row(piece: Piece) -> Row:
    order = owner(piece)
    working, display = unsigned(piece.working), unsigned(piece.display)
    return [order.mpid, order.id, piece.qty, working, display, priority(piece)]


def _waiting_row(order: Order) -> Row:
    return [order.mpid, order.id, SIDES[order.marking], order.leaves, unsigned(order.limit)]


def stats_of(book: Book) -> SymbolStats:
    counters = book.counters
    return SymbolStats(
        book.sym,
        book.state,
        counters.commands,
        counters.trades,
        counters.volume,
        counters.routed_volume,
        book.live.count,
        book.last_sale,
        unsigned(book.buys.pbb),
        unsigned(book.sells.pbb),
        book.lower_band,
        book.upper_band,
        side_name(book.signal.side),
        counters.bid_crumbles,
        counters.ask_crumbles,
        counters.crumbling_ns,
        counters.latency_count,
        counters.latency_sum_ns,
        counters.latency_max_ns,
    )
