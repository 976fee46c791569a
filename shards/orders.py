"""Orders, and the pieces in which they rest."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from mypy_extensions import i64, mypyc_attr

from shards.commands import SHORT
from shards.grid import ABSENT
from shards.terms import Terms

if TYPE_CHECKING:
    from shards.followers import Bucket
    from shards.ladder import Queue
    from shards.side import Side

# Priority categories, Rule 7.36E(e). Priority 1 is market orders, which rest only for auctions.
DISPLAY_PRIORITY: Final[i64] = 2
HIDDEN_PRIORITY: Final[i64] = 3
TRACKING_PRIORITY: Final = 4

_DIGEST_MASK: Final[i64] = (1 << 40) - 1
# It differs from one process to the next, as Python's hashes do, so that no firm can pick ids that
# collide. No event may depend on it.
_MULTIPLIER: Final[i64] = 3 + 8 * (100_000 + hash(__name__) % 400_000)


def _digest(digest: i64, text: str) -> i64:
    multiplier = _MULTIPLIER
    for index in range(i64(len(text))):
        digest = (digest + ord(text[index])) * multiplier & _DIGEST_MASK
    return digest


def key_of(mpid: str, id: str) -> i64:
    """The hash of an order's name."""
    digest = _digest(_digest(0, mpid), id)
    return digest ^ digest >> 20


class Piece:
    """Shares that rest together and hold one place in the ranking. Prices are signed."""

    def __init__(self) -> None:
        self.qty: i64 = 0
        self.working: i64 = ABSENT
        self.display: i64 = ABSENT
        self.time: i64 = 0  # the working time: a count that no two pieces of a book share
        self.queue: Queue | None = None
        self.ahead: Piece | None = None
        self.behind: Piece | None = None
        self.bucket: Bucket | None = None
        self.slot: i64 = 0  # its place in the bucket


@mypyc_attr(free_list_len=1)
class Order(Piece):
    """An order is its own piece, so that most cost one allocation.

    For a Reserve Order that piece is the reserve, and what it displays are its `slices`.
    """

    def __init__(
        self, mpid: str, id: str, side: Side, marking: i64, qty: i64, limit: i64, terms: Terms
    ) -> None:
        super().__init__()
        self.mpid = mpid
        self.id = id
        self.key = key_of(mpid, id)
        self.chained: Order | None = None  # the next in its chain of `LiveOrders`
        self.side: Final = side
        self.marking = marking  # buy, sell, short or short exempt
        self.limit = limit  # UNBOUNDED for a market order
        self.terms: Final = terms
        self.leaves = qty
        self.filled: i64 = 0
        self.number: i64 = 0  # orders count up as they are accepted
        self.sessions: i64 = 0
        self.announced = limit  # the display price that its owner last heard of
        self.slice_size: i64 = 0
        self.mts: i64 = 0
        self.offset: i64 = 0
        self.slices: list[Slice] | None = None

    def is_short(self) -> bool:
        return self.marking == SHORT

    def pieces(self) -> list[Piece]:
        """What rests, displayed slices first. Nothing, while it arrives or is queued."""
        pieces: list[Piece] = list(self.slices or ())
        if self.qty:
            pieces.append(self)
        return pieces


class Slice(Piece):
    def __init__(self, order: Order) -> None:
        super().__init__()
        self.order = order


def owner(piece: Piece) -> Order:
    if isinstance(piece, Order):
        return piece
    assert isinstance(piece, Slice)
    return piece.order


def working_time(piece: Piece) -> int:
    return piece.time


def acceptance(order: Order) -> int:
    return order.number
