"""A firm's orders, as the gateway must know them to report on them."""

from collections import defaultdict, deque
from collections.abc import Iterable
from enum import StrEnum
from typing import Final

import msgspec

from cluster.fix.codec import Field
from cluster.fix.ledger import Ledger
from shards.commands import REPLACE

KEPT_WHEN_DONE: Final = 20_000  # so that a late cancel or a status request gets a true answer

Key = tuple[str, str]  # a symbol and an id: how a book knows one of the firm's orders


class Status(StrEnum):
    """Values of OrdStatus(39), and of ExecType(150) for the step that leads to each."""

    NEW = "0"
    PARTLY_FILLED = "1"
    FILLED = "2"
    CANCELLED = "4"
    REPLACED = "5"
    REJECTED = "8"
    PENDING_NEW = "A"


class Request(msgspec.Struct, array_like=True):
    """A command that is on its way to the book, or whose answer is on its way back."""

    number: int
    kind: int  # ORDER, CANCEL or REPLACE
    cl_ord_id: str  # empty for the gateway's own cancel on disconnect
    throttled: bool = False
    qty: int = 0  # a replace's new size and price
    price: int = 0


class Order(msgspec.Struct, array_like=True):
    number: int
    sym: str
    id: str  # its first ClOrdID, which the book goes on using after a replace
    cl_ord_id: str
    terms: dict[int, str]
    address: list[Field]  # header fields for its reports
    echo: list[Field]  # body fields that its reports repeat
    qty: int
    price: int
    requests: list[Request]
    status: Status = Status.PENDING_NEW
    filled: int = 0
    value: int = 0  # of its fills

    @property
    def key(self) -> Key:
        return (self.sym, self.id)

    @property
    def is_open(self) -> bool:
        return self.status not in (Status.FILLED, Status.CANCELLED, Status.REJECTED)

    @property
    def leaves(self) -> int:
        return self.qty - self.filled if self.is_open else 0

    @property
    def average_price(self) -> int:
        return (2 * self.value + self.filled) // (2 * self.filled) if self.filled else 0

    def fill(self, qty: int, price: int) -> None:
        self.filled += qty
        self.value += qty * price
        self.status = Status.FILLED if self.filled >= self.qty else Status.PARTLY_FILLED

    def wanted(self) -> tuple[int, int]:
        """Its size and price, once every replace that is on its way has been done."""
        replaces = (request for request in reversed(self.requests) if request.kind == REPLACE)
        latest = next(replaces, self)
        return latest.qty, latest.price

    def names(self) -> set[str]:
        return {self.id, self.cl_ord_id, *(request.cl_ord_id for request in self.requests)} - {""}


class Blotter:
    """The orders, and three ways to find one. Only the tables are stored."""

    def __init__(self, firm: str, ledger: Ledger) -> None:
        self._active = ledger.table("active", firm, Order)
        self._done = ledger.table("done", firm, Order)
        self._named: dict[str, Order] = {}
        self._in_book: dict[Key, Order] = {}
        self._asked: defaultdict[Key, deque[Order]] = defaultdict(deque)
        self.unanswered = 0
        for order in sorted((*self._done.rows(), *self.active()), key=lambda order: order.is_open):
            self._named |= dict.fromkeys(order.names(), order)
        asked = {request.number: order for order in self.active() for request in order.requests}
        for _, order in sorted(asked.items()):
            self._asked[order.key].append(order)
            self.unanswered += 1
        for order in list(self.active()):
            self._place(order)

    def __len__(self) -> int:
        return len(self._active)

    def active(self) -> Iterable[Order]:
        """The orders that are open, or that a request still waits on."""
        return self._active.rows()

    def named(self, cl_ord_id: str) -> Order | None:
        return self._named.get(cl_ord_id)

    def in_book(self, key: Key) -> Order | None:
        return self._in_book.get(key)

    def ask(self, order: Order, request: Request) -> None:
        order.requests.append(request)
        if request.cl_ord_id:
            self._named[request.cl_ord_id] = order
        self._asked[order.key].append(order)
        self.unanswered += 1
        self._active.put(order.number, order)

    def answer(self, key: Key) -> tuple[Order, Request] | None:
        """Take the request that the book has just answered: the oldest for this id."""
        if key not in self._asked:
            return None
        order = self._asked[key].popleft()
        if not self._asked[key]:
            del self._asked[key]
        self.unanswered -= 1
        return order, order.requests.pop(0)

    def save(self, order: Order, former_names: Iterable[str] = ()) -> None:
        """Store a change to an order, and let go of the names that it no longer has."""
        self._forget(order, set(former_names) - order.names())
        self._place(order)
        if order.is_open or order.requests:
            self._active.put(order.number, order)
            return
        self._done.append(self._active.pop(order.number))
        if len(self._done) > KEPT_WHEN_DONE:
            oldest = self._done.pop_first()
            self._forget(oldest, oldest.names())

    def _place(self, order: Order) -> None:
        if order.is_open and order.status != Status.PENDING_NEW:
            self._in_book[order.key] = order
        elif self._in_book.get(order.key) is order:
            del self._in_book[order.key]

    def _forget(self, order: Order, names: Iterable[str]) -> None:
        for name in names:
            if self._named.get(name) is order:
                del self._named[name]
