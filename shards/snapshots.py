"""A book as bytes, and back: rank, timers and crumbling state exactly.

Only facts are stored. Ladders and indexes are rebuilt from the pieces' prices and times.
"""

from operator import attrgetter
from typing import Any, Final, NamedTuple

import msgspec

from shards import commands
from shards.bands import enforce_bands
from shards.book import Book, Halt, Tape
from shards.crumbling import Pbbo
from shards.day import apply_pilot_group
from shards.errors import CurbError
from shards.orders import Order, Piece, Slice, owner, working_time
from shards.resting import place
from shards.terms import terms_of

VERSION: Final = 1


class _Fields:
    """Some attributes of an object, as a row."""

    def __init__(self, *names: str) -> None:
        self._names = names
        self._get = attrgetter(*names)

    def save(self, source: object) -> object:
        return None if source is None else self._get(source)

    def load(self, target: object, row: list[Any]) -> None:
        for name, value in zip(self._names, row, strict=True):
            setattr(target, name, tuple(value) if name in ("held_bands", "published") else value)


# Stored by position: add to the end of a list, with a new VERSION and a migration.
_BOOK: Final = _Fields(
    *("prev_close", "group", "median_spread", "seq", "ticks", "sound", "locked", "phase", "state"),
    *("session", "sessions_left", "default_sessions", "trading", "phase_ends", "opens", "closes"),
    *("last_sale", "closing_price", "restricted", "restricted_until", "restriction_trigger"),
    *("lower_band", "upper_band", "bands_overridden", "held_bands", "limit_state", "pauses_at"),
    *("breaker_levels", "breaker_ends", "publishing", "published", "publishes_at", "due"),
)
_SIDE: Final = _Fields("own", "pbb", "venues")
_SIGNAL: Final = _Fields("side", "until")
_PBBO: Final = _Fields("t", "bid", "ask", "bid_venues", "ask_venues")
_SPREADS: Final = _Fields("past", "today", "spread", "since")
_HALT: Final = _Fields(
    *("cause", "reopens", "next_try", "band_hit", "lower_band", "upper_band", "extensions"),
    *("lower_widenings", "upper_widenings"),
)
_COUNTERS: Final = _Fields(
    *("commands", "trades", "volume", "routed_volume", "bid_crumbles", "ask_crumbles"),
    *("crumbling_ns", "crumbling_since"),
)


class Snapshot(NamedTuple):
    header: bytes
    books: dict[str, bytes]


def encode(parts: list[Any]) -> bytes:
    return msgspec.msgpack.encode([VERSION, *parts])


def decode(data: bytes, what: str) -> list[Any]:
    try:
        version, *parts = msgspec.msgpack.decode(data, type=list)
    except ValueError as error:
        raise CurbError(f"the snapshot of {what} is damaged: {error}") from None
    if version != VERSION:
        raise CurbError(f"the snapshot of {what} has version {version}; this Curb reads {VERSION}")
    return parts


def save_book(book: Book) -> bytes:
    signal = book.signal
    return encode(
        [
            book.listing,
            _BOOK.save(book),
            [_SIDE.save(book.buys), _SIDE.save(book.sells)],
            _COUNTERS.save(book.counters),
            _SIGNAL.save(signal),
            [_PBBO.save(pbbo) for pbbo in [*signal.earlier, signal.latest]],
            _SPREADS.save(book.spreads),
            _HALT.save(book.halt),
            book.montage.save(),
            [_order_row(order) for order in book.live.oldest_first()],
        ]
    )


def _order_row(order: Order) -> tuple[Any, ...]:
    """Thirteen fields, and then five for each piece: the order's own, and its slices."""
    row: tuple[Any, ...] = (
        order.mpid,
        order.id,
        order.marking,
        order.leaves,
        order.limit,
        order.terms.style,
        order.filled,
        order.number,
        order.sessions,
        order.announced,
        order.slice_size,
        order.mts,
        order.offset,
    )
    row += _piece_row(order)
    if order.slices is not None:
        for piece in order.slices:
            row += _piece_row(piece)
    return row


def _piece_row(piece: Piece) -> tuple[Any, ...]:
    return piece.qty, piece.working, piece.display, piece.time, piece.queue is not None


def load_book(sym: str, data: bytes, tape: Tape) -> Book:
    listing, fields, sides, counters, signal, pbbos, spreads, halt, montage, orders = decode(
        data, sym
    )
    book = Book((commands.SYMBOL, 0, sym, *listing), tape)
    _BOOK.load(book, fields)
    _SIDE.load(book.buys, sides[0])
    _SIDE.load(book.sells, sides[1])
    _COUNTERS.load(book.counters, counters)
    _SIGNAL.load(book.signal, signal)
    book.signal.earlier = [Pbbo(row[0], row[1], row[2], row[3], row[4]) for row in pbbos]
    book.signal.latest = book.signal.earlier.pop()
    if spreads is not None:
        _SPREADS.load(book.spreads, spreads)
    if halt is not None:
        book.halt = Halt(halt[0], halt[1])
        _HALT.load(book.halt, halt)
    book.montage.load(montage)
    apply_pilot_group(book)
    enforce_bands(book)

    ranked: list[Piece] = []
    for row in orders:
        _load_order(book, row, ranked)
    for piece in sorted(ranked, key=working_time):
        place(piece, owner(piece), True)
    return book


def _load_order(book: Book, row: list[Any], ranked: list[Piece]) -> None:
    side = book.buys if row[2] == commands.BUY else book.sells
    order = Order(row[0], row[1], side, row[2], row[3], row[4], terms_of(row[5]))
    order.filled, order.number, order.sessions = row[6], row[7], row[8]
    order.announced, order.slice_size, order.mts, order.offset = row[9], row[10], row[11], row[12]
    book.live.add(order)
    _load_piece(order, row, 13, ranked)
    for start in range(18, len(row), 5):
        piece = Slice(order)
        order.slices = [*(order.slices or ()), piece]
        _load_piece(piece, row, start, ranked)
    if not order.qty and not order.slices:
        book.queued[order.number] = order


def _load_piece(piece: Piece, row: list[Any], start: int, ranked: list[Piece]) -> None:
    piece.qty, piece.working = row[start], row[start + 1]
    piece.display, piece.time = row[start + 2], row[start + 3]
    if row[start + 4]:
        ranked.append(piece)
    elif piece.qty:
        place(piece, owner(piece), False)
