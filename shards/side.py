"""One side of a book. Its prices are signed (see `shards.grid`), and its words are a buyer's."""

from __future__ import annotations

from typing import Final

from mypy_extensions import i64

from shards.followers import Followers
from shards.grid import ABSENT, UNBOUNDED
from shards.ladder import Ladder
from shards.montage import AwaySide
from shards.orders import Order, Piece
from shards.terms import DISCRETIONARY_PEG, MARKET_PEG, MPL, PRIMARY_PEG, TRACKING


class Side:
    other: Side

    def __init__(self, name: str, away: AwaySide, round_lot: i64) -> None:
        self.name = name
        self.sign = away.sign
        self.away: Final = away
        self.ladder: Final = Ladder(round_lot)
        self.trackers = Ladder(round_lot)  # apart, as they meet only orders about to route
        self.band: i64 = UNBOUNDED  # the LULD band in force, rounded down to the grid

        # As of the start of this round of settling: they stand still while orders trade.
        self.own: i64 = ABSENT
        self.pbb: i64 = ABSENT
        self.venues: i64 = 0

        self.follow_away = Followers()  # hidden limit orders, and displayed ones off their limit
        self.follow_midpoint = Followers()
        self.follow_pbb = Followers()
        self.follow_pbo = Followers()
        self.discretionary: Final = Followers()
        self.following: i64 = 0  # how many pieces those five hold
        self.priced_at: tuple[i64, i64, i64, i64] = (0, 0, 0, 0)  # the market at the last look
        self.review = False  # look at them again, though no quote has changed
        self.held_alos: list[Piece] = []  # may also hold some that have since been let go

    def away_offer(self) -> i64:
        return -self.other.away.best

    def pbo(self) -> i64:
        return -self.other.pbb

    def midpoint(self) -> i64:
        """Exact, since quotes are whole multiples of $0.0001."""
        return (self.pbb - self.other.pbb) >> 1

    def needs_review(self) -> bool:
        """Whether its followers need a look, which the caller must then give them.

        Most changes to the PBBO are to its counts alone. With thousands of books, each index that
        is left alone is a cache miss saved.
        """
        away, pbb, pbo, band = self.priced_at
        self.priced_at = (self.other.away.best, self.pbb, self.other.pbb, self.away.band)
        needed, self.review = self.review, False
        return (
            needed
            or away != self.other.away.best
            or pbb != self.pbb
            or pbo != self.other.pbb
            or band != self.away.band
        )

    def ground(self) -> i64:
        """No displayed piece at or under this price can have lost its ground."""
        return min(self.band, max(self.own, -self.other.away.best))

    def is_stirred(self) -> bool:
        """Whether its part of the PBBO, or the price of a piece, may have to change."""
        return (
            self.ladder.quote_is_stale
            or self.away.moved
            or self.review
            or (self.other.ladder.vacated and len(self.held_alos) > 0)
            or (self.ladder.top > -self.other.away.best and self.ladder.top > self.own)
        )

    def ladder_of(self, order: Order) -> Ladder:
        return self.trackers if order.terms.type == TRACKING else self.ladder

    def peg_followers(self) -> list[Followers]:
        return [self.follow_midpoint, self.follow_pbb, self.follow_pbo, self.discretionary]

    def follow(self, piece: Piece, order: Order) -> None:
        kind = order.terms.type
        if kind == MPL:
            self.follow_midpoint.add(piece)
        elif kind in (PRIMARY_PEG, TRACKING):
            self.follow_pbb.add(piece)
        elif kind == MARKET_PEG:
            self.follow_pbo.add(piece)
        elif kind == DISCRETIONARY_PEG:
            self.discretionary.add(piece)
        else:
            self.follow_away.add(piece)
        self.following += 1
        self.review = True

    def unfollow(self, piece: Piece) -> None:
        bucket = piece.bucket
        if bucket is not None:
            bucket.followers.remove(piece, bucket)
            self.following -= 1
