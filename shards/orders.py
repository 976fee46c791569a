"""Orders, the pieces in which they rest, and how a book finds one by its name."""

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


class LiveOrders:
    """Orders by mpid and id. Firms seldom share an id, so the id alone is the usual key."""

    def __init__(self) -> None:
        self.by_id: Final[dict[str, Order]] = {}
        self.namesakes: Final[dict[tuple[str, str], Order]] = {}
        self.count: i64 = 0

    def find(self, mpid: str, id: str) -> Order | None:
        order = self.by_id.get(id)
        if order is not None and order.mpid == mpid:
            return order
        return self.namesakes.get((mpid, id)) if len(self.namesakes) else None

    def add(self, order: Order) -> None:
        if self.by_id.setdefault(order.id, order) is not order:
            self.namesakes[order.mpid, order.id] = order
        self.count += 1

    def remove(self, order: Order) -> None:
        if not len(self.namesakes) or self.namesakes.pop((order.mpid, order.id), None) is None:
            del self.by_id[order.id]
        self.count -= 1

    def unordered(self) -> list[Order]:
        return [*self.by_id.values(), *self.namesakes.values()]

    def oldest_first(self) -> list[Order]:
        return sorted(self.unordered(), key=acceptance)
