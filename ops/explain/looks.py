"""What one order can see of its book at one moment. Prices are signed for its side."""

from dataclasses import dataclass
from typing import NamedTuple

from ops.explain.words import BUYER, SELLER, Words, dollars
from shards.book import Book
from shards.grid import ABSENT, UNBOUNDED
from shards.orders import Order
from shards.pricing import discretionary_price
from shards.terms import DISCRETIONARY_PEG
from shards.views import can_trade, priority


class Place(NamedTuple):
    """Where a piece rests."""

    working: int
    display: int
    priority: int
    can_trade: bool
    through_away: bool  # it is displayed at or through the away offer


@dataclass(frozen=True)
class Look:
    sign: int
    pbb: int
    pbo: int
    own_bid: int
    own_offer: int
    away_bid: int
    away_offer: int
    midpoint: int  # ABSENT unless the PBBO is sound
    crumbling: bool  # on the order's own side
    trading: bool
    trade_at: bool
    places: dict[int, Place]  # by the identity of each piece, which `pieces` keeps alive
    pieces: tuple[object, ...]
    leaves: int
    stretch: int  # how far discretion could take it, or ABSENT
    shown_below: bool  # a priority 2 sell is under its working price
    shown_at: bool
    queued: frozenset[tuple[str, str]]  # orders that a timer or a re-opening may let in

    @property
    def words(self) -> Words:
        return BUYER if self.sign > 0 else SELLER

    @property
    def working(self) -> int:
        """The best price at which it can trade without discretion, or ABSENT."""
        return max((p.working for p in self.places.values() if p.can_trade), default=ABSENT)

    def quote(self) -> str:
        return _quote(self.sign, self.pbb, self.pbo)

    def quote_before_trading(self, before: "Look") -> str:
        """The away market as it is now, with our own quote as it was."""
        pbb, pbo = max(self.away_bid, before.own_bid), min(self.away_offer, before.own_offer)
        return _quote(self.sign, pbb, pbo)


def _quote(sign: int, pbb: int, pbo: int) -> str:
    bid, ask = (pbb, pbo) if sign > 0 else (pbo, pbb)
    return f"{dollars(bid)} x {dollars(ask)}"


def look(book: Book, sign: int, order: Order | None, with_queue: bool = False) -> Look:
    side = book.buys if sign > 0 else book.sells
    away = side.away_offer()
    pieces = order.pieces() if order else []
    working = max((piece.working for piece in pieces), default=UNBOUNDED)
    stretch = ABSENT
    if order and pieces and order.terms.type == DISCRETIONARY_PEG and book.sound:
        stretch = discretionary_price(book, order)
    return Look(
        sign=sign,
        pbb=side.pbb,
        pbo=side.pbo(),
        own_bid=side.own,
        own_offer=-side.other.own,
        away_bid=side.away.best,
        away_offer=away,
        midpoint=side.midpoint() if book.sound else ABSENT,
        crumbling=book.signal.side == sign,
        trading=book.trading,
        trade_at=book.trade_at,
        places={
            id(p): Place(p.working, p.display, priority(p), can_trade(book, p), p.display >= away)
            for p in pieces
        },
        pieces=tuple(pieces),
        leaves=order.leaves if order else 0,
        stretch=stretch,
        shown_below=bool(pieces) and side.other.ladder.displays_above(-working),
        shown_at=bool(pieces) and side.other.ladder.displays_at(-working),
        queued=frozenset((o.mpid, o.id) for o in (book.queued.values() if with_queue else ())),
    )
