"""What the live page asks for. Nothing here names a firm or an order."""

import threading
import time
from collections.abc import Sequence
from typing import Any, Final

from cluster.connection import Connection
from cluster.observer import FeedStatus, Observer, ShardStatus
from ops.monitor.activity import Activity
from ops.monitor.watcher import Reading, Watcher
from shards import events
from shards.errors import CurbError
from shards.prices import format_price
from shards.times import SECOND, format_time

LEVELS: Final = 6
TRADES: Final = 12
_PIECES: Final = 200
# Trades are looked for ever further back, while the looking is cheap for Redis.
_LOOK_BACK_BATCHES: Final = (16, 128, 1024, 4096)
_CHEAP_S: Final = 0.02

Answer = dict[str, Any]


def overview(watcher: Watcher, since: float) -> Answer:
    """The cluster, its history after `since`, and a column of each fact about the symbols."""
    reading = watcher.read(symbols=True)
    status = reading.status or watcher.last_status
    symbols = sorted(
        (symbol.stats.sym, shard, symbol)
        for shard, table in enumerate(reading.symbols or [])
        for symbol in table
    )
    up = {shard.shard for shard in reading.status.shards if shard.up} if reading.status else set()
    return {
        "t": time.time(),
        "problems": reading.problems(),
        "clock": status and status.clock,
        "shards": [
            _actor(shard, reading) | {"symbols": shard.symbols}
            for shard in (status.shards if status else [])
        ],
        "feeds": [_actor(feed, reading) for feed in (status.feed if status else [])],
        "history": watcher.history.since(since),
        "trades": sum(symbol.stats.trades for _, _, symbol in symbols),
        "live_orders": sum(symbol.stats.live_orders for _, _, symbol in symbols),
        "names": [name for name, _, _ in symbols],
        "marks": [_mark(one, reading.at) if shard in up else "down" for _, shard, one in symbols],
        "busyness": [round(symbol.busyness(reading.at)) for _, _, symbol in symbols],
    }


def _actor(actor: ShardStatus | FeedStatus, reading: Reading) -> Answer:
    is_known = reading.status is not None
    return {
        "up": is_known and actor.up,
        "recovering": is_known and actor.recovering,
        "lag": actor.lag,
        "restarts": actor.restarts,
    }


def _mark(symbol: Activity, now: float) -> str:
    state = symbol.stats.state
    return "crumbling" if state in ("early", "core", "late") and symbol.has_crumbled(now) else state


def _price(price: int) -> str | None:
    return format_price(price) if price else None


def levels(pieces: Sequence[Sequence[Any]]) -> list[tuple[str, int, int]]:
    """(working price, displayed shares, hidden shares) for the best prices of one side."""
    found: dict[int, list[int]] = {}
    for _, _, qty, working, display, *_ in pieces:
        found.setdefault(working, [0, 0])[0 if display else 1] += qty
    if len(pieces) == _PIECES and len(found) > 1:
        found.popitem()  # the view may have ended part of the way through that price
    best = list(found.items())[:LEVELS]
    return [(_price(price) or "market", shown, hidden) for price, (shown, hidden) in best]


def _find(reading: Reading, sym: str) -> tuple[int, Activity] | None:
    tables = enumerate(reading.symbols or [])
    return next(((k, one) for k, table in tables for one in table if one.stats.sym == sym), None)


class Books:
    """One symbol in detail. It has its own link, as a shard's answer may keep it waiting."""

    def __init__(self, connection: Connection) -> None:
        self._observer = Observer(connection)
        self._lock = threading.Lock()

    def close(self) -> None:
        with self._lock:
            self._observer.close()

    def describe(self, reading: Reading, sym: str, trades_seen: int) -> Answer:
        """`trades_seen` is how many trades the symbol had when this reader last asked."""
        found = _find(reading, sym)
        if found is None or reading.status is None:
            return {"sym": sym, "missing": reading.failure or "no such symbol is listed"}
        shard, symbol = found
        stats = symbol.stats
        if not any(one.up and one.shard == shard for one in reading.status.shards):
            return {"sym": sym, "missing": f"shard {shard} is down"}
        try:
            with self._lock:
                book = self._observer.view(sym, _PIECES)
                trades = self._trades(sym, min(TRADES, stats.trades - trades_seen))
        except CurbError as error:
            return {"sym": sym, "missing": str(error)}
        if book is None:
            return {"sym": sym, "missing": "no such symbol is listed"}
        state, pbb, pbo, bids, asks, *_ = book[4:]
        return {
            "sym": sym,
            "shard": shard,
            "state": state,
            "crumbled": symbol.has_crumbled(reading.at),
            "crumbles": {"bid": stats.bid_crumbles, "ask": stats.ask_crumbles},
            "pbb": _price(pbb),
            "pbo": _price(pbo),
            "last_sale": _price(stats.last_sale),
            "lower": _price(stats.lower_band),
            "upper": _price(stats.upper_band),
            "volume": stats.volume,
            "worst_latency": symbol.worst_latency_ns(reading.at) / SECOND,
            "bids": levels(bids),
            "asks": levels(asks),
            "trade_count": stats.trades,
            "trades": trades,
        }

    def _trades(self, sym: str, wanted: int) -> list[Answer]:
        found: list[events.Event] = []
        for batches in _LOOK_BACK_BATCHES:
            if len(found) >= wanted:
                break
            began = time.monotonic()
            recent = self._observer.recent_events(sym, batches)
            found = [event for event in recent if event[0] == events.TRADE]
            if time.monotonic() - began > _CHEAP_S:
                break
        return [
            {"seq": seq, "t": format_time(t), "price": _price(price), "qty": qty, "taker": taker}
            for _, _, seq, t, price, qty, _, _, _, _, taker, *_ in found[-TRADES:]
        ]
