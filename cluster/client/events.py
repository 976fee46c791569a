"""Events as typed, immutable objects, with Decimal prices. Fields are named as in the protocol."""

from datetime import datetime, timedelta
from decimal import Decimal

import msgspec

from shards import events
from shards.times import NEW_YORK, SECOND


def moment(t_ns: int) -> datetime:
    second = datetime.fromtimestamp(t_ns // SECOND, NEW_YORK)
    return second.replace(microsecond=t_ns % SECOND // 1000)


def nanoseconds(span: timedelta) -> int:
    return span // timedelta(microseconds=1) * 1000


class Event(msgspec.Struct, frozen=True, kw_only=True):
    sym: str
    seq: int
    t_ns: int

    @property
    def t(self) -> datetime:
        """In New York, to the microsecond."""
        return moment(self.t_ns)


class Accepted(Event, frozen=True):
    id: str
    mpid: str | None


class Replaced(Event, frozen=True):
    id: str
    mpid: str | None
    leaves: int
    price: Decimal | None


class Rejected(Event, frozen=True):
    id: str | None
    mpid: str | None
    reason: str
    text: str
    cmd: str


class Trade(Event, frozen=True):
    price: Decimal
    qty: int
    buy: str
    buy_mpid: str | None
    sell: str
    sell_mpid: str | None
    taker: str


class Routed(Event, frozen=True):
    id: str
    mpid: str | None
    venue: str
    price: Decimal
    qty: int


class Cancelled(Event, frozen=True):
    id: str
    mpid: str | None
    qty: int
    reason: str


class Repriced(Event, frozen=True):
    id: str
    mpid: str | None
    display: Decimal | None


class State(Event, frozen=True):
    state: str


class Crumbling(Event, frozen=True):
    side: str


class Bands(Event, frozen=True):
    lower: Decimal | None
    upper: Decimal | None


class Imbalance(Event, frozen=True):
    auction: str
    price: Decimal | None
    matched: int
    imbalance: int
    market_imbalance: int
    side: str


class Auction(Event, frozen=True):
    auction: str
    price: Decimal | None
    qty: int
    lower: Decimal | None
    upper: Decimal | None


class Piece(msgspec.Struct, frozen=True):
    """Shares of an order that can trade now."""

    id: str
    mpid: str | None
    qty: int
    working: Decimal
    display: Decimal | None
    priority: int


class Waiting(msgspec.Struct, frozen=True):
    """An order that waits for a session, an auction or a sound quote."""

    id: str
    mpid: str | None
    side: str
    qty: int
    price: Decimal | None


class Book(Event, frozen=True):
    state: str
    pbb: Decimal | None
    pbo: Decimal | None
    bids: tuple[Piece, ...]
    asks: tuple[Piece, ...]
    waiting: tuple[Waiting, ...]


class Fault(Event, frozen=True):
    text: str


_CLASSES = {kind.__name__.lower(): kind for kind in Event.__subclasses__()}


def typed(event: events.Event) -> Event:
    fields = events.render(event)
    fields["t_ns"] = event[3]
    return msgspec.convert(fields, _CLASSES[fields["event"]])
