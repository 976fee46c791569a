"""Targets in one process: what more symbols and more resting orders cost, in time and memory."""

import gc
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeVar

import psutil

from cluster import routing
from feed.exchange import Exchange
from feed.handler import FeedHandler
from ops.market.flow import Market
from ops.market.listings import make_listings
from ops.market.mix import read_mix
from ops.targets.rows import Row, Setup, afresh, interleaved
from shards import codec, commands, events
from shards.commands import BUY, SELL, Command
from shards.errors import CurbError
from shards.prices import CENT, DOLLAR
from shards.shard import Shard
from shards.times import DEFAULT_START, MILLISECOND

T = TypeVar("T")

_BATCH = 500
_BATCH_GAP = 2 * MILLISECOND
_BID, _ASK = 100 * DOLLAR, 100 * DOLLAR + 10 * CENT
_SYM = "DEEP"


def _stage_costs(symbols: int, batches: int) -> dict[str, float]:
    """Microseconds for a command of the default mix, at each stage of its way, without Redis."""
    mix = read_mix()
    listings = make_listings(symbols, mix)
    market, feed, shard = Market(listings, mix, 1), FeedHandler("open"), Shard("open")
    places = {listing.sym: 0 for listing in listings}
    shard.apply(feed.apply(market.opening(), DEFAULT_START), DEFAULT_START)
    spent: dict[str, float] = {}

    def timed(stage: str, work: Callable[..., T], *arguments: object) -> T:
        began = time.thread_time()
        result = work(*arguments)
        spent[stage] = spent.get(stage, 0) + time.thread_time() - began
        return result

    def hop(batch: list[Command]) -> list[Command]:
        return timed(
            "unpacking, 3 times", codec.unpack, timed("packing, 3 times", codec.pack, batch)
        )

    gc.disable()
    for number in range(-batches // 2, batches):  # the first third fills the books
        if number == 0:
            spent.clear()
        stamp = DEFAULT_START + (batches + number) * _BATCH_GAP
        batch = timed("making up the market", market.take, _BATCH)
        (batch,) = timed("splitting by shard", routing.split, batch, places, 1)
        for stage, machine in (("feed handler", feed), ("books", shard)):
            batch = timed(stage, machine.apply, hop(batch), stamp)
        hop(batch)
        timed("books", shard.note_stored, stamp)
    return {stage: seconds * 1e6 / (batches * _BATCH) for stage, seconds in spent.items()}


def more_symbols(setup: Setup) -> Iterator[Row]:
    few, many = setup.sized(500), setup.sized(5000)
    measure = partial(afresh, _stage_costs)
    runs = interleaved(setup.rounds, *[partial(measure, n, setup.sized(800)) for n in (few, many)])
    small, large = [{stage: min(run[stage] for run in one) for stage in one[0]} for one in runs]
    small_us, large_us = (costs["feed handler"] + costs["books"] for costs in (small, large))
    yield Row(
        f"a command with {many:,} symbols, over {few:,}",
        large_us / small_us,
        at_most=1.5,
        detail=f"{large_us:.2f} and {small_us:.2f} µs in the feed handler and books",
    )
    for stage, cost in large.items():
        yield Row(f"  in one process: {stage}", cost, "µs")


def _deep_book(orders: int) -> Exchange:
    """Limit, hidden, MPL and pegged orders, whose limits all lie well behind the quote."""
    types = ["limit"] * 5 + ["non_displayed", "mpl", "primary_peg", "market_peg"]
    types.append("discretionary_peg")
    exchange = Exchange("commands")
    quote = commands.quote(_SYM, "Q", _BID, 100, _ASK, 100)
    exchange.apply([commands.symbol(_SYM, prev_close=_BID), quote])
    for start in range(0, orders, _BATCH):
        batch = []
        for n in range(start, min(start + _BATCH, orders)):
            behind = (20 + n // 20 % 2000) * CENT
            side, price = (BUY, _BID - behind) if n % 2 else (SELL, _ASK + behind)
            batch.append(commands.order(_SYM, str(n), side, 100, price, type=types[n // 2 % 10]))
        caused = exchange.apply(codec.unpack(codec.pack(batch)))  # with strings of their own
        if [event[0] for event in caused] != [events.ACCEPTED] * len(batch):
            raise CurbError("the deep book's orders did not all rest")
    return exchange


def _quote_cost(exchange: Exchange, quotes: list[Command]) -> float:
    began = time.thread_time()
    for start in range(0, len(quotes), _BATCH):
        exchange.apply(quotes[start : start + _BATCH])
    return (time.thread_time() - began) * 1e6 / len(quotes)


def deep_quotes(setup: Setup) -> Iterator[Row]:
    """Every quote changes the PBBO, and with it the midpoint."""
    few, many = 100, setup.sized(100_000)
    quotes = [
        commands.quote(_SYM, "Q", _BID + n % 3 * CENT, 100, _ASK + n % 2 * CENT, 100)
        for n in range(setup.sized(100_000))
    ]
    books = [_deep_book(few), _deep_book(many)]
    runs = interleaved(setup.rounds, *[partial(_quote_cost, book, quotes) for book in books])
    shallow, deep = map(min, runs)
    yield Row(
        f"a quote with {many:,} resting orders, over {few}",
        deep / shallow,
        at_most=2,
        detail=f"{deep:.2f} and {shallow:.2f} µs",
    )


def _idle_symbols(symbols: int) -> Exchange:
    exchange = Exchange("commands")
    for n in range(symbols):
        sym = f"IDLE{n}"
        quotes = [commands.quote(sym, v, _BID, 100, _ASK, 100) for v in "NPQZKJYBXVUH"]
        batch = [commands.symbol(sym, prev_close=_BID, tier=1), *quotes]
        exchange.apply(codec.unpack(codec.pack(batch)))
    return exchange


def _bytes_each(build: Callable[[int], Exchange], count: int) -> float:
    """By resident memory, so that the allocator's waste counts too."""
    build(1)
    before = psutil.Process().memory_info().rss
    kept = build(count)
    grown = psutil.Process().memory_info().rss - before
    del kept
    return grown / count


def memory(setup: Setup) -> Iterator[Row]:
    orders, symbols = setup.sized(200_000), setup.sized(10_000)
    yield Row(
        "memory for a resting order",
        afresh(_bytes_each, _deep_book, orders),
        "B",
        at_most=600,
        detail=f"{orders:,} of six types in one book",
    )
    yield Row(
        "memory for an idle symbol",
        afresh(_bytes_each, _idle_symbols, symbols),
        "B",
        at_most=20_000,
        detail="book and feed handler, with 12 venues' quotes",
    )
