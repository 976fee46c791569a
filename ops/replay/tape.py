"""A replay's input files, as one stream of commands in time order."""

import heapq
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import chain, islice
from operator import itemgetter
from typing import Final

from rich.progress import Progress

from feed.files.commands import CommandReader
from feed.files.dates import Dates
from feed.files.halts import read_halts
from feed.files.names import ticker
from feed.files.rulebooks import load_rulebook
from feed.files.sorting import TimeOrdered
from feed.files.symbols import read_symbols
from feed.files.taq import read_quotes, read_trades
from feed.files.text import Source, complain
from ops.replay.flow import with_orders
from shards import calendar, commands
from shards.commands import SYMBOL, Command
from shards.errors import InputError
from shards.market_data import listing_refusal
from shards.prices import parse_price
from shards.times import HOUR, NEVER, at, day_of

_BATCH: Final = 2000
_TIME: Final = itemgetter(1)


@dataclass(frozen=True)
class Inputs:
    """The options of a replay, as the user gave them."""

    quotes: str
    trades: str | None = None
    halts: str | None = None
    symbols: str | None = None
    only: list[str] | None = None
    date: str | None = None
    median_spread: str | None = None
    orders: str | None = None
    with_flow: bool = False
    seed: int = 1
    rulebook: str = "american"

    def files(self) -> dict[str, str]:
        names = ("quotes", "trades", "orders", "symbols", "halts")
        return {name: path for name in names if (path := getattr(self, name)) is not None}

    def has_flow(self) -> bool:
        return self.orders is None or self.with_flow


class Tape:
    """Reads every file through once, to sort it on disk and to learn its symbols and first prints.

    `stack` holds the temporary files, which `batches` then plays back.
    """

    def __init__(self, inputs: Inputs, stack: ExitStack, progress: Progress) -> None:
        if list(inputs.files().values()).count("-") > 1:
            raise InputError("only one of the files can be standard input")
        self.quote_counts: Counter[str] = Counter()
        self.start, self.end = NEVER, 0
        self._inputs, self._stack, self._progress = inputs, stack, progress
        self._sources = {name: Source(path) for name, path in inputs.files().items()}
        self._rulebook = load_rulebook(inputs.rulebook)
        self._median_spread = read_spread(inputs.median_spread)
        names = ",".join(inputs.only or ()).split(",")
        self._only = {ticker(name) for name in names if name.strip()} or None
        self._settings: dict[str, Command] = {}
        self._first_prints: dict[str, int] = {}

        reading = progress.add_task("Reading", total=self._size() or None)
        for source in self._sources.values():
            source.on_read = lambda size: progress.advance(reading, size)
        self._read_settings()
        self._quotes = self._read_quotes()
        self._day = day_of(self.start)
        self._prints = self._read_prints()
        self._orders = self._read_orders()
        self._listings = self._list()
        self._halts = self._read_halts()
        progress.remove_task(reading)

    def bad_lines(self) -> int:
        return sum(source.bad_lines for source in self._sources.values())

    def batches(self) -> Iterator[list[Command]]:
        """The listings, the day, and a last tick of the clock so that the books close."""
        # A trade comes before the quotes of its instant, since those are mostly its effect.
        market = heapq.merge(self._halts, self._prints, self._counted(self._quotes), key=_TIME)
        day: Iterable[Command] = chain(self._listings, market)
        if self._inputs.has_flow():
            day = with_orders(day, self._inputs.seed)
        midnight = commands.clock(calendar.midnight_after(self.end) - 1)
        stream = chain(heapq.merge(day, self._counted(self._orders), key=_TIME), [midnight])
        self._playing = self._progress.add_task(
            "Replaying", total=len(self._quotes) + len(self._orders)
        )
        while batch := list(islice(stream, _BATCH)):
            yield batch

    def _counted(self, spool: TimeOrdered) -> Iterator[Command]:
        stream = iter(spool)
        while block := list(islice(stream, _BATCH)):
            yield from block
            self._progress.advance(self._playing, len(block))

    def _size(self) -> int:
        return sum(source.size() for source in self._sources.values())

    def _spool(self, name: str, stream: Iterable[Command]) -> TimeOrdered:
        first, last = NEVER, 0

        def spanned() -> Iterator[Command]:
            nonlocal first, last
            for command in stream:
                if not first <= command[1] <= last:
                    first, last = min(first, command[1]), max(last, command[1])
                yield command

        spool = self._stack.enter_context(TimeOrdered(spanned()))
        if spool and self.end:
            days = day_of(self.start), day_of(self.end)
            if day_of(last) < days[0] or day_of(first) > days[1]:
                place = self._sources[name].name
                complain(f"{place}: it is of {day_of(first)}, but the quotes are of {days[0]}")
        self.start, self.end = min(self.start, first), max(self.end, last)
        return spool

    def _wanted(self, sym: str) -> bool:
        return self._only is None or not sym or sym in self._only

    def _read_settings(self) -> None:
        if source := self._sources.get("symbols"):
            listings = read_symbols(source, rulebook=self._inputs.rulebook)
            self._settings = {listing[2]: listing for listing in listings}

    def _read_quotes(self) -> TimeOrdered:
        source, date = self._sources["quotes"], self._inputs.date
        lots = {sym: listing[5] for sym, listing in self._settings.items()}
        day = Dates().day(date) if date else None

        def counted() -> Iterator[Command]:
            for quote in read_quotes(source, symbols=self._only, day=day, round_lots=lots):
                self.quote_counts[quote[2]] += 1
                yield quote

        quotes = self._spool("quotes", counted())
        missing = ", ".join(sorted((self._only or set()) - self.quote_counts.keys()))
        if not quotes or missing:
            problem = f"{source.name}: it holds no quotes" + (f" in {missing}" if missing else "")
            if not quotes:
                raise InputError(problem)
            complain(problem)
        if not calendar.is_trading_day(day_of(self.start)):
            complain(f"{source.name}: the exchange is closed on {day_of(self.start)}")
        return quotes

    def _read_prints(self) -> TimeOrdered:
        source, day = self._sources.get("trades"), self._day
        trades = read_trades(source, symbols=self._only, day=day) if source else ()
        prints = self._spool("trades", trades)
        for _, _, sym, price, *_ in prints:
            self._first_prints.setdefault(sym, price)
        return prints

    def _read_orders(self) -> TimeOrdered:
        source = self._sources.get("orders")
        return self._spool("orders", self._orders_in(source) if source else ())

    def _orders_in(self, source: Source) -> Iterator[Command]:
        """A `symbol` among the orders gives settings, so it must not wait for its turn."""
        midnight, ten, now = at(self._day, 0), at(self._day, 10 * HOUR), 0
        reader = CommandReader(source, now=midnight, rulebook=self._inputs.rulebook)
        for command in reader:
            kind, t, sym = command[:3]
            if not self._wanted(sym):
                continue
            if kind == SYMBOL and self._settings.setdefault(sym, command)[2:] == command[2:]:
                continue
            now = max(now, ten if t == midnight else t)  # midnight: the file has given no time yet
            yield (kind, now, *command[2:])
        if reader.earliest < midnight:
            complain(
                f"{source.name}: it has times of {day_of(reader.earliest)}, but the quotes are of "
                f"{self._day}, so those times were ignored"
            )

    def _list(self) -> list[Command]:
        listings = []
        for sym in sorted({*self.quote_counts, *self._first_prints, *self._settings}):
            given = self._settings.get(sym) or commands.symbol(sym, rulebook=self._rulebook)
            prev_close, group, round_lot, spread, rulebook, protection, tier = given[3:10]
            if not prev_close:
                prev_close, tier = self._first_prints.get(sym, 0), tier or 1
            settings = (group, round_lot, spread or self._median_spread, rulebook, protection, tier)
            if self._wanted(sym):
                listings.append((SYMBOL, self.start, sym, prev_close, *settings))
                if why := listing_refusal(listings[-1]):  # else a whole day of rejections
                    raise InputError(f"{sym} cannot be listed: {why.text}")
        return listings

    def _read_halts(self) -> list[Command]:
        source = self._sources.get("halts")
        if source is None:
            return []
        symbols, end = [listing[2] for listing in self._listings], calendar.midnight_after(self.end)
        return read_halts(source, symbols=symbols, start=self.start, end=end)


def read_spread(text: str | None) -> int:
    try:
        spread = parse_price(text.removeprefix("$")) if text else 0
    except InputError:
        spread = 0
    if text is not None and spread <= 0:
        raise InputError(f"--median-spread {text[:40]!r}: give dollars, such as 0.03")
    return spread
