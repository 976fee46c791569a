"""Pieces whose price follows a quote, indexed so that a quote pays only for those it moves.

Each works at the lower of its limit and some ceilings: a quote, the band, the Permitted Price.
When a ceiling moves, only a piece whose limit is above the lower of its two values can move.
"""

from __future__ import annotations

from typing import Final

from mypy_extensions import i64

from shards.grid import ABSENT, UNBOUNDED
from shards.orders import Piece, owner
from shards.terms import TRACKING

_UNKNOWN: Final = ABSENT - 1


def _reach(piece: Piece) -> i64:
    """A quote at or above this does not hold the piece down."""
    order = owner(piece)
    if piece.display != ABSENT or order.terms.type == TRACKING:
        return order.limit + 1  # these two are affected by a quote at their very limit
    return order.limit + order.offset


class Bucket:
    def __init__(self, followers: Followers, reach: i64) -> None:
        self.followers = followers
        self.reach = reach
        self.pieces: list[Piece] = []

    def add(self, piece: Piece) -> None:
        piece.bucket = self
        piece.slot = len(self.pieces)
        self.pieces.append(piece)

    def remove(self, piece: Piece) -> None:
        last = self.pieces.pop()
        if last is not piece:
            self.pieces[piece.slot] = last
            last.slot = piece.slot
        piece.bucket = None


class Followers:
    def __init__(self) -> None:
        self.count: i64 = 0
        self.highest_limit: i64 = ABSENT  # an upper bound: UNBOUNDED while there are newcomers
        self.buckets: list[Bucket] = []  # by limit, the highest last
        self.newcomers: Bucket | None = None  # not yet priced against the ceilings below
        self.quote: i64 = _UNKNOWN
        self.band: i64 = UNBOUNDED
        self.permitted: i64 = UNBOUNDED

    def add(self, piece: Piece) -> None:
        if self.newcomers is None:
            self.newcomers = Bucket(self, UNBOUNDED)
        self.newcomers.add(piece)
        self.count += 1
        self.highest_limit = UNBOUNDED

    def remove(self, piece: Piece, bucket: Bucket) -> None:
        bucket.remove(piece)
        self.count -= 1
        if not len(bucket.pieces) and bucket is not self.newcomers:
            self.buckets.pop(self._search(bucket.reach))
            self._note_highest_limit()

    def _note_highest_limit(self) -> None:
        if self.newcomers is None or not len(self.newcomers.pieces):
            self.highest_limit = self.buckets[-1].reach if len(self.buckets) else ABSENT

    def forget(self) -> None:
        """Have every piece looked at again."""
        self.quote = _UNKNOWN

    def collect(
        self, quote: i64, band: i64, permitted: i64, slack: i64, found: list[Piece]
    ) -> None:
        """Add to `found` each piece that these ceilings may move.

        `slack` takes in limits that far under the quote, as where prices round to a coarser grid.
        """
        floor: i64 = UNBOUNDED
        if quote != self.quote:
            floor = min(quote, self.quote)
            floor -= slack
        if band != self.band:
            floor = min(floor, min(band, self.band))
        if permitted != self.permitted:
            floor = min(floor, min(permitted, self.permitted))
        self.quote = quote
        self.band = band
        self.permitted = permitted
        if floor != UNBOUNDED:
            self._collect_above(floor, found)
        if self.highest_limit == UNBOUNDED and self.newcomers is not None:
            self._file(self.newcomers.pieces, found)
            self._note_highest_limit()

    def _collect_above(self, floor: i64, found: list[Piece]) -> None:
        for bucket in reversed(self.buckets):
            if bucket.reach <= floor:
                break
            found.extend(bucket.pieces)

    def everyone(self) -> list[Piece]:
        found: list[Piece] = [] if self.newcomers is None else list(self.newcomers.pieces)
        self._collect_above(ABSENT, found)
        return found

    def _file(self, newcomers: list[Piece], found: list[Piece]) -> None:
        while len(newcomers):
            piece = newcomers.pop()
            reach = _reach(piece)
            index = self._search(reach)
            if index == len(self.buckets) or self.buckets[index].reach != reach:
                self.buckets.insert(index, Bucket(self, reach))
            self.buckets[index].add(piece)
            found.append(piece)

    def _search(self, reach: i64) -> i64:
        low: i64 = 0
        high: i64 = len(self.buckets)
        while low < high:
            middle = (low + high) >> 1
            if self.buckets[middle].reach < reach:
                low = middle + 1
            else:
                high = middle
        return low
