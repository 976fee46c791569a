"""One book against a flow of orders, with every rule on except price protection."""

import csv
import gc
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Final, NamedTuple

import shards.shard
from feed.files.events import csv_cell
from shards import commands
from shards.commands import Command
from shards.events import TRADE, Event
from shards.prices import CENT, format_price
from shards.shard import Shard
from shards.times import DEFAULT_START, MILLISECOND

BATCH: Final = 1000  # commands: what a busy shard takes from its journal at once


class Result(NamedTuple):
    commands_per_s: int
    trades: list[Event]

    def figures(self) -> dict[str, int]:
        return {
            "commands_per_s": self.commands_per_s,
            "trades": len(self.trades),
            "volume": sum(trade[5] for trade in self.trades),
            "compiled": is_compiled(),
        }


def is_compiled() -> bool:
    return not shards.shard.__file__.endswith(".py")


def run(sym: str, flow: Iterable[Command]) -> Result:
    """The clock covers making each order, matching, every event, and picking out the trades."""
    parsed = list(flow)
    batches = [parsed[start : start + BATCH] for start in range(0, len(parsed), BATCH)]
    shard = Shard("open")
    now = DEFAULT_START
    shard.apply([commands.symbol(sym, price_protection=False)], now)
    trades: list[Event] = []
    gc.collect()
    gc.disable()  # as in a shard, whose books make no garbage cycles
    try:
        start = time.perf_counter()
        for batch in batches:
            now += MILLISECOND
            _keep_trades(shard.apply(batch, now), trades)
        seconds = time.perf_counter() - start
    finally:
        gc.enable()
    return Result(round(len(parsed) / seconds), trades)


def _keep_trades(events: list[Event], trades: list[Event]) -> None:
    for event in events:
        kind: int = event[0]
        if kind == TRADE:
            trades.append(event)


def write_trades(path: Path, trades: list[Event]) -> None:
    """`maker,taker,price,qty`, with prices in cents as in a flow."""
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(("maker", "taker", "price", "qty"))
        for *_, price, qty, _, buy, _, sell, side in trades:
            maker, taker = (sell, buy) if side == "buy" else (buy, sell)
            cents = format_price(price * 100) if price % CENT else price // CENT
            writer.writerow((csv_cell(maker), csv_cell(taker), cents, qty))
