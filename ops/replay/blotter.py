"""The blotter: follows each order from its command to its end, and prices each fill.

Events name an order only by its id, and say nothing of the quote. So the blotter reads a batch of
commands beside the events that it caused. It holds only live orders and the last second's fills.
"""

from collections import defaultdict, deque
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Final, Literal, NamedTuple

from ops.replay.away import AwayQuote
from shards import commands, events, terms
from shards.commands import Command
from shards.events import Event
from shards.times import MILLISECOND, NEVER, SECOND

HORIZONS: Final = {"10ms": 10 * MILLISECOND, "1s": SECOND}

Role = Literal["took", "rested", "auction", "routed"]
_REQUESTS: Final = ("order", "cancel", "replace")


@lru_cache(maxsize=4096)
def kind_of(style: int) -> str:
    """The row of a summary that an order belongs in: its type, and what changes it most."""
    order = terms.terms_of(style)
    words = [commands.TYPES[order.type]]
    words += [commands.TIFS[order.tif]] if order.tif != terms.DAY else []
    words += ["alo"] * order.alo + ["reserve"] * order.reserve
    return " ".join(words)


@dataclass(slots=True, eq=False)
class Order:
    number: int  # its place among the symbol's orders: the same under any rulebook
    command: Command
    kind: str
    qty: int  # as last replaced
    left: int
    filled: int = 0
    value: int = 0  # price times shares, over its fills
    fate: str = "open"


@dataclass(slots=True)
class Fill:
    order: Order
    sym: str
    t: int
    sign: int  # 1 for a buy
    price: int
    qty: int
    role: Role
    near_side: int  # the away quote: for a buy, the bid and the offer; zeros if there is none
    far_side: int
    midpoints: list[int] = field(default_factory=list)  # at each of HORIZONS; 0 where there is none


class Settled(NamedTuple):
    """The orders that have ended, and the fills whose last horizon has passed."""

    orders: list[Order]
    fills: list[Fill]


class Blotter:
    def __init__(self) -> None:
        self._pages: dict[str, _Page] = {}
        self._unsettled: dict[str, _Page] = {}

    def follow(self, batch: list[Command], caused: list[Event]) -> Settled:
        """`batch` is in time order, and every command has its `t`."""
        sent: dict[str, list[Command]] = defaultdict(list)
        answers: dict[str, list[Event]] = defaultdict(list)
        for command in batch:
            sent[command[2]].append(command)
        for event in caused:
            answers[event[1]].append(event)
        settled = Settled([], [])
        for sym in sorted(sent.keys() | answers.keys()):
            if sym not in self._pages:
                self._pages[sym] = _Page(sym)
            page = self._unsettled[sym] = self._pages[sym]
            page.follow(sent[sym], answers[sym], settled)
        self._settle(batch[-1][1], settled)
        return settled

    def close(self) -> Settled:
        """The orders that are still open, and the last fills, marked at the last quote."""
        settled = Settled([o for page in self._pages.values() for o in page.live.values()], [])
        self._settle(NEVER, settled)
        return settled

    def _settle(self, now: int, settled: Settled) -> None:
        for sym, page in list(self._unsettled.items()):
            page.mark(now, settled)
            if not any(page.unmarked):
                del self._unsettled[sym]


class _Page:
    """One symbol's part of the blotter."""

    def __init__(self, sym: str) -> None:
        self.sym = sym
        self.live: dict[tuple[str, str], Order] = {}
        self.unmarked: list[deque[Fill]] = [deque() for _ in HORIZONS]
        self._away = AwayQuote()
        self._unread: deque[Command] = deque()
        self._orders = 0
        self._arriving: Order | None = None
        self._arrived_at = 0

    def follow(self, sent: list[Command], answers: list[Event], settled: Settled) -> None:
        self._unread.extend(command for command in sent if command[0] <= commands.QUOTE)
        for event in answers:
            kind = event[0]
            if kind == events.TRADE:
                self._trade(event, settled)
            elif kind == events.ROUTED:
                order = self.live[event[4:6]]
                self._catch_up(event[3], (order,), settled)
                self._fill(order, event[3], event[7], event[8], "routed", settled)
            elif kind == events.CANCELLED:
                if event[7] == "requested":
                    self._request_of(event, settled)
                if event[4:6] in self.live:  # a book that fails may not have answered it
                    self._reduce(self.live[event[4:6]], event[6], f"cancelled: {event[7]}", settled)
            elif kind <= events.REPLACED or (kind == events.REJECTED and event[8] in _REQUESTS):
                self._answer(event, settled)
        while self._unread:
            self._read_quotes(NEVER, settled)
            if self._unread:
                self._unread.popleft()

    def mark(self, now: int, settled: Settled) -> None:
        """Note the midpoint for each horizon that lies before `now`."""
        for stage, horizon in enumerate(HORIZONS.values()):
            waiting = self.unmarked[stage]
            while waiting and waiting[0].t + horizon < now:
                fill = waiting.popleft()
                bid, ask = self._touch()
                fill.midpoints.append((bid + ask) // 2)
                last = stage + 1 == len(HORIZONS)
                (settled.fills if last else self.unmarked[stage + 1]).append(fill)

    def _touch(self) -> tuple[int, int]:
        """The away bid and offer, or zeros while one is missing or they are crossed."""
        bid, ask = self._away.bid, self._away.ask
        return (bid, ask) if 0 < bid <= ask else (0, 0)

    def _read_quotes(self, until: int, settled: Settled) -> None:
        """Apply the quotes up to a time, but none that follows an order not yet answered."""
        unread = self._unread
        while unread and unread[0][0] == commands.QUOTE and unread[0][1] <= until:
            quote = unread.popleft()
            if self.unmarked[0] or self.unmarked[-1]:
                self.mark(quote[1], settled)
            self._away.update(quote)

    def _catch_up(self, t: int, filled: tuple[Order, ...], settled: Settled) -> None:
        """An arriving order met the quote as it stood. Any other fill followed a quote or timer."""
        if t != self._arrived_at or self._arriving not in filled:
            self._read_quotes(t, settled)

    def _request_of(self, answer: Event, settled: Settled) -> Command | None:
        """Each order, cancel and replace gets one answer, in the order sent."""
        while True:
            self._read_quotes(NEVER, settled)
            if not self._unread:
                return None
            request = self._unread.popleft()
            if request[3:5] == answer[4:6]:
                return request

    def _answer(self, event: Event, settled: Settled) -> None:
        request = self._request_of(event, settled)
        if request is None:
            return
        if request[0] == commands.ORDER:
            self._orders += 1
            order = Order(self._orders, request, kind_of(request[8]), request[6], request[6])
            if event[0] == events.REJECTED:
                order.fate = f"rejected: {event[6]}"
                settled.orders.append(order)
                return
            self.live[event[4:6]] = order
        elif event[0] == events.REPLACED:
            order = self.live[event[4:6]]
            order.left, order.qty = event[6], order.filled + event[6]
        else:
            return
        self._arriving, self._arrived_at = order, event[3]

    def _trade(self, event: Event, settled: Settled) -> None:
        t, price, qty, taker = event[3], event[4], event[5], event[10]
        buy, sell = self.live[event[6:8]], self.live[event[8:10]]
        self._catch_up(t, (buy, sell), settled)
        for order, side in ((buy, "buy"), (sell, "sell")):
            role: Role = "auction" if taker == "none" else "took" if taker == side else "rested"
            self._fill(order, t, price, qty, role, settled)

    def _fill(
        self, order: Order, t: int, price: int, qty: int, role: Role, settled: Settled
    ) -> None:
        bid, ask = self._touch()
        sign, near, far = (1, bid, ask) if order.command[5] == commands.BUY else (-1, ask, bid)
        self.unmarked[0].append(Fill(order, self.sym, t, sign, price, qty, role, near, far))
        order.filled += qty
        order.value += price * qty
        self._reduce(order, qty, "filled", settled)

    def _reduce(self, order: Order, qty: int, fate: str, settled: Settled) -> None:
        order.left -= qty
        if order.left <= 0:
            order.fate = fate
            del self.live[order.command[3:5]]
            settled.orders.append(order)
