"""One side's resting pieces in rank order: working price, then priority, then working time."""

from typing import Final

from librt.vecs import append, pop, vec
from mypy_extensions import i64, mypyc_attr

from shards.grid import ABSENT
from shards.orders import DISPLAY_PRIORITY, HIDDEN_PRIORITY, Piece

_SPARE_QUEUES: Final = 256  # how many more than those in use may stand idle


@mypyc_attr(free_list_len=1)
class Queue:
    """The pieces of one working price and priority, oldest first."""

    def __init__(self, price: i64, rank: i64) -> None:
        self.price = price
        self.rank = rank
        self.head: Piece | None = None
        self.tail: Piece | None = None
        # Shares displayed at this price, wherever they work. Only a priority 2 queue has any.
        self.shown: i64 = 0
        self.idle = False


def _rank(price: i64, priority: i64) -> i64:
    return price * 4 - priority


class Ladder:
    """Queues in a plain list, the best last: most changes are near the top, and move little.

    A queue that empties is left idle, since its price will probably be used again. The best
    queue is never idle.
    """

    def __init__(self, round_lot: i64) -> None:
        self.round_lot = round_lot
        self.queues: list[Queue] = []
        self.ranks = vec[i64]()  # theirs, packed, so that a search need not fetch each queue
        self.idle: i64 = 0
        self.top: i64 = ABSENT  # the best working price
        self.shown: i64 = 0
        self.quote: i64 = ABSENT
        self.shown_above: i64 = 0  # displayed above the quote: under a round lot
        self.shown_at: i64 = 0  # and at it: enough to make one
        self.quote_is_stale = False
        self.vacated = False  # some price has lost its last priority 2 piece

    def first(self) -> Piece | None:
        return self.queues[-1].head if len(self.queues) else None

    def after(self, piece: Piece) -> Piece | None:
        if piece.behind is not None:
            return piece.behind
        assert piece.queue is not None
        return self._head_under(self._search(piece.queue.rank))

    def first_hidden_at(self, price: i64) -> Piece | None:
        queue = self._find(_rank(price, HIDDEN_PRIORITY))
        return None if queue is None else queue.head

    def displays_at(self, price: i64) -> bool:
        """Whether a priority 2 piece works at this price."""
        queue = self._find(_rank(price, DISPLAY_PRIORITY))
        return queue is not None and queue.head is not None

    def displays_above(self, price: i64) -> bool:
        for queue in reversed(self.queues):
            if queue.price <= price:
                break
            if queue.shown and queue.head is not None:
                return True
        return False

    def collect_displayed_above(self, price: i64, found: list[Piece]) -> None:
        for queue in reversed(self.queues):
            if queue.price <= price:
                break
            piece = queue.head if queue.shown else None
            while piece is not None:
                found.append(piece)
                piece = piece.behind

    def own_quote(self) -> i64:
        """The best price at which what is displayed there or better makes a round lot."""
        if self.quote_is_stale:
            self.quote_is_stale = False
            self._find_quote()
        return self.quote

    def _find_quote(self) -> None:
        self.quote, self.shown_above, self.shown_at = ABSENT, self.shown, 0
        if self.shown >= self.round_lot:
            above: i64 = 0
            for queue in reversed(self.queues):
                if above + queue.shown >= self.round_lot:
                    self.quote, self.shown_above, self.shown_at = queue.price, above, queue.shown
                    return
                above += queue.shown

    def add(self, piece: Piece) -> None:
        displayed = piece.display == piece.working
        queue = self._open(piece.working, DISPLAY_PRIORITY if displayed else HIDDEN_PRIORITY)
        ahead = queue.tail
        while ahead is not None and ahead.time > piece.time:
            ahead = ahead.ahead
        behind = queue.head if ahead is None else ahead.behind
        piece.queue = queue
        piece.ahead = ahead
        piece.behind = behind
        if ahead is None:
            queue.head = piece
        else:
            ahead.behind = piece
        if behind is None:
            queue.tail = piece
        else:
            behind.ahead = piece
        self._show(piece, queue, piece.qty)

    def reduce(self, piece: Piece, qty: i64) -> None:
        """Take some of a piece's shares, and leave it its place."""
        assert piece.queue is not None
        self._show(piece, piece.queue, -qty)
        piece.qty -= qty

    def remove(self, piece: Piece) -> None:
        queue = piece.queue
        assert queue is not None
        ahead, behind = piece.ahead, piece.behind
        if ahead is None:
            queue.head = behind
        else:
            ahead.behind = behind
        if behind is None:
            queue.tail = ahead
        else:
            behind.ahead = ahead
        piece.queue = None
        piece.ahead = None
        piece.behind = None
        self._show(piece, queue, -piece.qty)
        if queue.head is None:
            self.vacated = self.vacated or piece.display == piece.working
            if queue.shown == 0:
                self._close(queue)

    def _show(self, piece: Piece, queue: Queue, qty: i64) -> None:
        if piece.display == ABSENT:
            return
        self.shown += qty
        if piece.display >= self.quote:
            self._count_towards_quote(piece.display, qty)
        if piece.display == piece.working:
            queue.shown += qty
            return
        under = self._open(piece.display, DISPLAY_PRIORITY)
        under.shown += qty
        if under.shown == 0:
            self._close(under)

    def _count_towards_quote(self, display: i64, qty: i64) -> None:
        if display > self.quote:
            self.shown_above += qty
        else:
            self.shown_at += qty
        if self.shown_above >= self.round_lot or (
            self.quote != ABSENT and self.shown_above + self.shown_at < self.round_lot
        ):
            self.quote_is_stale = True

    def _search(self, rank: i64) -> i64:
        """The index of the first queue that does not rank under `rank`."""
        ranks = self.ranks
        low: i64 = 0
        span = len(ranks) + 1
        while span > 1:  # in this form it compiles with no branch to mispredict
            half = span >> 1
            if ranks[low + half - 1] < rank:
                low += half
            span -= half
        return low

    def _find(self, rank: i64) -> Queue | None:
        index = self._search(rank)
        return self.queues[index] if self._holds(index, rank) else None

    def _holds(self, index: i64, rank: i64) -> bool:
        return index < len(self.ranks) and self.ranks[index] == rank

    def _head_under(self, index: i64) -> Piece | None:
        while index > 0:
            index -= 1
            if self.queues[index].head is not None:
                return self.queues[index].head
        return None

    def _open(self, price: i64, priority: i64) -> Queue:
        rank = _rank(price, priority)
        index = self._search(rank)
        if not self._holds(index, rank):
            return self._insert(index, Queue(price, rank))
        queue = self.queues[index]
        if queue.idle:
            queue.idle = False
            self.idle -= 1
        return queue

    def _insert(self, index: i64, queue: Queue) -> Queue:
        self.queues.insert(index, queue)
        self.ranks = ranks = append(self.ranks, 0)
        slot = len(ranks) - 1
        while slot > index:
            ranks[slot] = ranks[slot - 1]
            slot -= 1
        ranks[index] = queue.rank
        if queue.price > self.top:
            self.top = queue.price
        return queue

    def _close(self, queue: Queue) -> None:
        queue.idle = True
        self.idle += 1
        if queue.price == self.top:
            self._drop_idle_top()
        if 2 * self.idle > len(self.ranks) + _SPARE_QUEUES:
            self.queues = [kept for kept in self.queues if not kept.idle]
            self.ranks = vec[i64]([kept.rank for kept in self.queues])
            self.idle = 0

    def _drop_idle_top(self) -> None:
        queues = self.queues
        while len(queues) and queues[-1].idle:
            queues.pop()
            self.ranks, _ = pop(self.ranks)
            self.idle -= 1
        self.top = queues[-1].price if len(queues) else ABSENT
