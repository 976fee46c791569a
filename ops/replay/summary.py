"""Adds up a run, batch by batch, into the figures that `curb replay --json` prints."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ops.replay.blotter import Blotter, Settled
from ops.replay.quality import Quality
from shards import commands, events
from shards.commands import Command
from shards.errors import CurbError
from shards.events import Event
from shards.prices import SUBPENNY, format_price
from shards.times import format_time

Figures = dict[str, Any]


@dataclass(slots=True)
class _Symbol:
    quotes: int = 0
    prints: int = 0
    trades: int = 0
    volume: int = 0
    auction_volume: int = 0
    routed_volume: int = 0
    bid_crumbles: int = 0
    ask_crumbles: int = 0
    band_updates: int = 0
    pauses: int = 0
    halts: int = 0
    value: int = 0
    open: int = 0
    close: int = 0

    def as_dict(self) -> Figures:
        return {name: getattr(self, name) for name in _COUNTS} | {
            "vwap": average_price(self.value, self.volume),
            "open": format_price(self.open) if self.open else None,
            "close": format_price(self.close) if self.close else None,
        }


_COUNTS = (
    *("quotes", "prints", "trades", "volume", "auction_volume", "routed_volume"),
    *("bid_crumbles", "ask_crumbles", "band_updates", "pauses", "halts"),
)


class Summary:
    def __init__(self) -> None:
        self._fault = ""
        self._blotter = Blotter()
        self._symbols: dict[str, _Symbol] = defaultdict(_Symbol)
        self._kinds: dict[str, Quality] = defaultdict(Quality)
        self._rejected: dict[str, Counter[str]] = defaultdict(Counter)
        self._cancelled: Counter[str] = Counter()
        self._venues: Counter[str] = Counter()
        self._auctions: Counter[str] = Counter()
        self._events = self._start = self._end = 0

    def add(self, batch: list[Command], caused: list[Event]) -> Settled:
        for command in batch:
            kind = command[0]
            if kind == commands.QUOTE:
                self._symbols[command[2]].quotes += 1
            elif kind == commands.PRINT:
                self._symbols[command[2]].prints += 1
            elif kind in (commands.SYMBOL, commands.CLOCK):
                continue
            self._start, self._end = self._start or command[1], command[1]
        self._events += len(caused)
        for event in caused:
            if event[0] > events.REPLACED:
                self._count(event)
        return self._judge(self._blotter.follow(batch, caused))

    def close(self) -> Settled:
        return self._judge(self._blotter.close())

    def check(self) -> None:
        if self._fault:
            raise CurbError(self._fault)

    def figures(self) -> Figures:
        symbols = {sym: self._symbols[sym].as_dict() for sym in sorted(self._symbols)}
        kinds = self._kinds.values()
        return {
            "start": format_time(self._start) if self._start else None,
            "end": format_time(self._end) if self._end else None,
            "events": self._events,
            "orders": sum(kind.orders for kind in kinds),
            "orders_rejected": sum(kind.rejected for kind in kinds),
            **{name: sum(symbol[name] for symbol in symbols.values()) for name in _COUNTS},
            "auctions": {name: self._auctions[name] for name in ("open", "close", "halt")},
            "rejected": {cmd: _ranked(self._rejected[cmd]) for cmd in sorted(self._rejected)},
            "cancelled": _ranked(self._cancelled),
            "routed_by_venue": _ranked(self._venues),
            "order_types": {name: self._kinds[name].as_dict() for name in in_order(self._kinds)},
            "symbols": symbols,
        }

    def _judge(self, settled: Settled) -> Settled:
        for order in settled.orders:
            self._kinds[order.kind].add_order(order)
        for fill in settled.fills:
            self._kinds[fill.order.kind].add_fill(fill)
        return settled

    def _count(self, event: Event) -> None:
        kind, sym = event[0], event[1]
        if kind == events.CANCELLED:
            self._cancelled[event[7]] += 1
        elif kind == events.REJECTED:
            self._rejected[event[8]][event[6]] += 1
        elif kind == events.TRADE:
            symbol = self._symbols[sym]
            symbol.trades += 1
            symbol.volume += event[5]
            symbol.value += event[4] * event[5]
        elif kind == events.ROUTED:
            self._symbols[sym].routed_volume += event[8]
            self._venues[event[6]] += event[8]
        elif kind == events.CRUMBLING:
            self._symbols[sym].bid_crumbles += event[4] == "bid"
            self._symbols[sym].ask_crumbles += event[4] == "ask"
        elif kind == events.BANDS and event[4]:
            self._symbols[sym].band_updates += 1
        elif kind == events.STATE and event[4] in ("paused", "halted"):
            self._symbols[sym].pauses += event[4] == "paused"
            self._symbols[sym].halts += event[4] == "halted"
        elif kind == events.AUCTION and event[6]:
            self._count_auction(self._symbols[sym], *event[4:7])
        elif kind == events.FAULT:
            self._fault = self._fault or f"the book of {sym} failed: {event[4]}"

    def _count_auction(self, symbol: _Symbol, auction: str, price: int, qty: int) -> None:
        self._auctions[auction] += 1
        symbol.auction_volume += qty
        if auction == "open":
            symbol.open = symbol.open or price
        elif auction == "close":
            symbol.close = price


def average_price(value: int, shares: int) -> str | None:
    if not shares:
        return None
    price, rest = divmod(value, shares)
    return format_price(round(value / shares / SUBPENNY) * SUBPENNY if rest else price)


def in_order(kinds: Iterable[str]) -> list[str]:
    """Kinds of order, with their types as the manual lists them."""
    return sorted(kinds, key=lambda kind: (commands.TYPES.index(kind.split()[0]), kind))


def _ranked(counts: Counter[str]) -> dict[str, int]:
    return dict(sorted(counts.items(), key=lambda item: (-item[1], item[0])))
