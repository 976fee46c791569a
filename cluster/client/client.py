"""The client: each call is a command of the protocol, and returns once it has taken effect."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any, Literal, Self, TypedDict, Unpack
from weakref import WeakSet

from cluster.client.events import Book, Event, Rejected, Routed, Trade, moment, nanoseconds, typed
from cluster.client.stream import EventStream
from cluster.client.transport import InProcess, Transport
from shards import commands
from shards.errors import CurbError, InputError
from shards.parsing import parse_command
from shards.times import NEW_YORK, format_time

Price = Decimal | str | int | float
Side = Literal["buy", "sell", "short", "short_exempt"]

MOST_COMMANDS = 10_000  # in one `send`


class Terms(TypedDict, total=False):
    """An order's type and modifiers."""

    type: Literal[
        "limit", "market", "inside_limit", "non_routable", "non_displayed", "mpl", "tracking",
        "primary_peg", "market_peg", "discretionary_peg", "iso", "trade_at_iso",
    ]  # fmt: skip
    tif: Literal["day", "ioc", "routable_ioc", "open", "close"]
    alo: bool
    display: int
    non_display_remove: bool
    cancel_if_repriced: bool
    no_midpoint: bool
    mts: int
    mts_mode: Literal["aggregate", "each"]
    stp: Literal["newest", "oldest", "decrement", "both"]
    offset: Price
    sessions: Sequence[Literal["early", "core", "late"]]


class Listing(TypedDict, total=False):
    """A symbol's settings."""

    prev_close: Price
    group: Literal["control", "g1", "g2", "g3"]
    round_lot: int
    median_spread: Price
    rulebook: str
    price_protection: bool
    tier: Literal[1, 2]


class Refused(CurbError):
    """The rules refused a command. `event` is the exchange's `rejected` event."""

    def __init__(self, event: Rejected) -> None:
        super().__init__(event)
        self.event = event
        self.reason = event.reason

    def __str__(self) -> str:
        return f"{self.event.sym}: {self.event.text} ({self.reason})"


@dataclass(frozen=True)
class Answer:
    """What one command did to an order, at once. Later fills come through `follow`."""

    sym: str
    id: str
    mpid: str | None
    events: list[Event]

    @property
    def fills(self) -> list[Trade | Routed]:
        """This order's own trades here, and its fills at away venues."""
        own = (self.mpid, self.id)
        return [
            event
            for event in self.events
            if isinstance(event, Trade | Routed) and event.sym == self.sym and own in _in(event)
        ]

    @property
    def filled(self) -> int:
        return sum(fill.qty for fill in self.fills)


def _in(fill: Trade | Routed) -> list[tuple[str | None, str]]:
    if isinstance(fill, Routed):
        return [(fill.mpid, fill.id)]
    return [(fill.buy_mpid, fill.buy), (fill.sell_mpid, fill.sell)]


class Client:
    """One firm's line to an exchange. Get one from `connect` or `in_process`.

    A command that is not well formed raises InputError, and one that the rules refuse, Refused.
    Threads may share a client.
    """

    def __init__(self, transport: Transport, mpid: str | None) -> None:
        self.mpid = mpid or None
        self._transport = transport
        self._streams: WeakSet[EventStream] = WeakSet()
        self._ids = map(f"{transport.id_prefix()}{{}}".format, itertools.count(1))

    def as_firm(self, mpid: str | None) -> "Client":
        """The same line under another `mpid`, such as a counterparty in a test."""
        other = Client(self._transport, mpid)
        other._ids, other._streams = self._ids, self._streams
        return other

    def place(
        self,
        sym: str,
        side: Side,
        qty: int,
        price: Price | None = None,
        *,
        id: str | None = None,
        **terms: Unpack[Terms],
    ) -> Answer:
        """Enter an order. Without an `id` it gets one that no other client will make up."""
        id = next(self._ids) if id is None else id
        return self._enter("order", sym, id, side=side, qty=qty, price=price, **terms)

    def cancel(self, sym: str, id: str) -> Answer:
        return self._enter("cancel", sym, id)

    def replace(
        self, sym: str, id: str, *, qty: int | None = None, price: Price | None = None
    ) -> Answer:
        """`qty` is the new total, fills included. A smaller size alone keeps the order's place."""
        return self._enter("replace", sym, id, qty=qty, price=price)

    def book(self, sym: str, depth: int | None = None) -> Book:
        """Every resting order in rank order, hidden ones too, or the first `depth` of each side."""
        events = self._ask(cmd="book", sym=sym, depth=depth)
        books = [event for event in events if isinstance(event, Book)]
        if not books:
            raise CurbError(f"{sym} gave no book: look for its `fault` event")
        return books[-1]

    def list_symbol(self, sym: str, **settings: Unpack[Listing]) -> None:
        """Listing a symbol again with the same settings does nothing."""
        self._ask(cmd="symbol", sym=sym, **settings)

    def quote(
        self,
        sym: str,
        venue: str,
        bid: Price | None = None,
        ask: Price | None = None,
        *,
        bid_qty: int = 100,
        ask_qty: int = 100,
    ) -> list[Event]:
        """Set an away venue's quote. A side with no price is withdrawn."""
        sides = {"bid": bid, "bid_qty": bid_qty if bid else 0}
        sides |= {"ask": ask, "ask_qty": ask_qty if ask else 0}
        return self._ask(cmd="quote", sym=sym, venue=venue, **sides)

    def advance(self, to: str | datetime | timedelta) -> list[Event]:
        """Move the commands' clock on, to a time or by a span, and return what the timers did."""
        if self._transport.keeps_own_time():
            raise InputError("this cluster keeps wall time: start one with --clock commands")
        if isinstance(to, timedelta):
            to = format_time(self._transport.now() + nanoseconds(to))
        elif isinstance(to, datetime):
            to = (to if to.tzinfo else to.replace(tzinfo=NEW_YORK)).isoformat()
        return self._ask(cmd="clock", t=to)

    def now(self) -> datetime:
        """The exchange's time, in New York."""
        return moment(self._transport.now())

    def send(self, batch: Iterable[Mapping[str, Any]]) -> list[Event]:
        """Any commands of the protocol, in one round trip. Rejections come back as events.

        If one is not well formed, none is sent. Those about orders default to this `mpid`.
        """
        parsed: list[commands.Command] = []
        now = self._transport.now()
        for number, fields in enumerate(batch, 1):
            if number > MOST_COMMANDS:
                raise InputError(f"one call sends at most {MOST_COMMANDS:,} commands")
            if not isinstance(fields, Mapping):
                raise InputError("send takes a list of commands, each of them a dict")
            try:
                parsed.append(self._parse(dict(fields), now))
            except InputError as error:
                raise InputError(f"command {number}: {error}") from None
            now = max(now, parsed[-1][1])
        return [typed(event) for event in self._transport.send(parsed)] if parsed else []

    def follow(
        self, sym: str | None = None, *, after: int | None = None, timeout: float | None = None
    ) -> EventStream:
        """The events of one symbol or of all: from this moment, or those with a `seq` over `after`.

        Iteration ends once `timeout` seconds pass with no event; by default, never.
        """
        if after and sym is None:
            raise InputError("each symbol has its own `seq`: give a symbol, or after=0 for all")
        tail = self._transport.tail(sym, from_start=after is not None)
        stream = EventStream(tail, sym, -1 if after is None else after, timeout)
        self._streams.add(stream)
        return stream

    def close(self) -> None:
        """Ends the line and its event streams. Resting orders stay."""
        for stream in list(self._streams):
            stream.close()
        self._transport.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _parse(self, fields: dict[str, Any], now: int) -> commands.Command:
        if fields.get("cmd") in ("order", "cancel", "replace"):
            fields.setdefault("mpid", self.mpid)
        return parse_command(fields, now)

    def _ask(self, **fields: Any) -> list[Event]:
        command = self._parse(fields, self._transport.now())
        events = [typed(event) for event in self._transport.send([command])]
        for event in events:
            if isinstance(event, Rejected):
                raise Refused(event)
        return events

    def _enter(self, cmd: str, sym: str, id: str, **fields: Any) -> Answer:
        mpid = fields.get("mpid", self.mpid) or None
        return Answer(str(sym), str(id), mpid, self._ask(cmd=cmd, sym=sym, id=id, **fields))


def in_process(*, mpid: str | None = None) -> Client:
    """A new, empty exchange in this process, with no Ray or Redis. Its time moves by `advance`."""
    return Client(InProcess(), mpid)


def connect(
    data: str | Path | None = None,
    *,
    redis: str | Sequence[str] = (),
    mpid: str | None = None,
    timeout: float = 60,
) -> Client:
    """Reach a running cluster by its data folder, or by the URL of each of its Redis servers.

    A call rides out the restart of any part, and takes effect once. After `timeout` seconds with
    no answer it raises CurbError.
    """
    from cluster.client.remote import Remote  # an in-process exchange must not need Redis

    return Client(Remote(data, redis, timeout), mpid)
