"""Quotes and trades from NYSE's Daily TAQ and WRDS's exports of it, as commands in file order."""

from collections.abc import Collection, Iterator, Mapping
from datetime import date
from typing import Final

from feed.files.dates import Dates, day_in_name, time_of_day
from feed.files.names import ticker
from feed.files.table import Layout, Lines, Row, Table
from feed.files.text import Source
from shards import commands
from shards.commands import OPENING_PRINT, REGULAR_PRINT, Command
from shards.errors import InputError
from shards.limits import MAX_NAME_LENGTH, MAX_QUOTED_SHARES, MAX_SYMBOLS
from shards.times import DEFAULT_START, at, day_of

_TRAILER: Final = r"END[\W\d]*$"
_SHARED: Final = {
    "date": ("DATE",),
    "time": ("TIME_M", "Time", "timestamp", "datetime", "DT", "t"),
    "root": ("SYM_ROOT", "Symbol", "sym", "ticker"),
    "suffix": ("SYM_SUFFIX", "suffix"),
}
QUOTES: Final = Layout(
    "a file of quotes",
    {
        **_SHARED,
        "venue": ("EX", "Exchange", "venue"),
        "bid": ("BID", "Bid_Price"),
        "bid_size": ("BIDSIZ", "Bid_Size"),
        "ask": ("ASK", "Offer_Price", "Ask_Price", "OFR"),
        "ask_size": ("ASKSIZ", "Offer_Size", "Ask_Size", "OFRSIZ"),
        "condition": ("QU_COND", "Quote_Condition"),
    },
    ("time", "root", "venue", "bid", "bid_size", "ask", "ask_size"),
    _TRAILER,
)
TRADES: Final = Layout(
    "a file of trades",
    {
        **_SHARED,
        "price": ("PRICE", "Trade Price"),
        "size": ("SIZE", "Trade Volume", "volume", "qty"),
        "condition": ("TR_SCOND", "Sale Condition", "COND"),
        "correction": ("TR_CORR", "Trade Correction Indicator", "CORR"),
    },
    ("time", "root", "price", "size"),
    _TRAILER,
)

# Quote conditions under which a side is firm and automated, and so protected. Any other
# withdraws that side: closing, closed, non-firm, slow. A is slow on the offer, and B on the bid.
_BID_PROTECTED: Final = frozenset(("", "R", "O", "Y", "A"))
_ASK_PROTECTED: Final = frozenset(("", "R", "O", "Y", "B"))
_SIZES_IN_SHARES_FROM: Final = at(date(2025, 11, 3), 0)  # the tapes counted round lots until then

_SETS_LAST_SALE: Final = " @FO6EKX5L"
_MOST_CONDITIONS: Final = 4
_STANDS: Final = (0, 1)  # good, or corrected in place


class _Tape:
    """What quotes and trades share: the symbol and the time, in a row's first four cells."""

    def __init__(
        self, source: Source, layout: Layout, symbols: Collection[str] | None, day: date | None
    ) -> None:
        self.table = Table.find(Lines(source), layout)
        self._wanted = None if symbols is None else {ticker(sym) for sym in symbols}
        self._day = day_in_name(source.path) or day
        self._dates = Dates(self._day)
        self._dated = self.table.has("date")
        self._symbols: dict[tuple[str, str], str] = {}

    def symbol(self, row: Row) -> str:
        """The row's symbol, or nothing if it is not wanted."""
        sym = self._symbols.get((row[2], row[3]))
        if sym is None:
            sym = ticker(row[2], row[3])
            if self._wanted is not None and sym not in self._wanted:
                sym = ""
            if len(self._symbols) < MAX_SYMBOLS:
                self._symbols[row[2], row[3]] = sym
        return sym

    def time(self, row: Row) -> int:
        if self._dated:
            return self._dates.instant(row[1], self._dates.day(row[0]))
        if self._day is None and time_of_day(row[1]) is not None:
            self._day = day_of(DEFAULT_START)
            source = self.table.source
            source.report(f"{source.name}: no date in its rows or its name, so taking {self._day}")
        return self._dates.instant(row[1], self._day or date.min)


def read_quotes(
    source: Source,
    *,
    symbols: Collection[str] | None = None,
    day: date | None = None,
    round_lots: Mapping[str, int] | None = None,
) -> Iterator[Command]:
    """A `quote` for each row, with sizes in shares. A round lot is 100 unless given.

    The date is the row's, or else the one in the file's name, or else `day`.
    """
    tape = _Tape(source, QUOTES, symbols, day)
    numbers, lots = tape.table.numbers, round_lots or {}

    def quote(row: Row) -> Command | None:
        sym = tape.symbol(row)
        if not sym:
            return None
        t, venue, condition = tape.time(row), row[4].upper(), row[9].upper()
        lot = 1 if t >= _SIZES_IN_SHARES_FROM else lots.get(sym, 100)
        bid, bid_qty = numbers.price(row[5], "bid"), numbers.count(row[6], "bid size") * lot
        ask, ask_qty = numbers.price(row[7], "ask"), numbers.count(row[8], "ask size") * lot
        if not venue.isalnum() or len(venue) > MAX_NAME_LENGTH:
            raise InputError(f"the venue {row[4][:40]!r} is not a code such as N or XNYS")
        if (bid_qty and not row[5]) or (ask_qty and not row[7]):
            raise InputError("a side has a size but no price")
        if (bid and not row[6]) or (ask and not row[8]):
            raise InputError("a side has a price but no size")
        if len(condition) > 1:
            raise InputError(f"the quote condition {row[9][:40]!r} is not one letter")
        if bid_qty > MAX_QUOTED_SHARES or ask_qty > MAX_QUOTED_SHARES:
            raise InputError(f"a size is over {MAX_QUOTED_SHARES:,} shares")
        if not bid or not bid_qty or condition not in _BID_PROTECTED:
            bid = bid_qty = 0
        if not ask or not ask_qty or condition not in _ASK_PROTECTED:
            ask = ask_qty = 0
        return (commands.QUOTE, t, sym, venue, bid, bid_qty, ask, ask_qty)

    return tape.table.read(quote)


def read_trades(
    source: Source, *, symbols: Collection[str] | None = None, day: date | None = None
) -> Iterator[Command]:
    """A `print` for each trade that may set the last sale. Dates are as for quotes."""
    tape = _Tape(source, TRADES, symbols, day)
    numbers = tape.table.numbers
    opened: dict[str, date] = {}

    def tape_print(row: Row) -> Command | None:
        sym = tape.symbol(row)
        if not sym:
            return None
        t, condition = tape.time(row), row[6].upper()
        if len(condition) > _MOST_CONDITIONS:
            raise InputError(f"the sale condition {row[6][:40]!r} is not up to four codes")
        if numbers.count(row[7], "correction") not in _STANDS or condition.strip(_SETS_LAST_SALE):
            return None
        price, qty = numbers.price(row[4], "price"), numbers.count(row[5], "size")
        if not price or not qty:
            raise InputError("a trade needs a price and a size")
        role = OPENING_PRINT if "5" in condition else REGULAR_PRINT
        # The file does not say which market lists the symbol, so the day's first opening counts.
        if "O" in condition and opened.get(sym) != day_of(t):
            role, opened[sym] = OPENING_PRINT, day_of(t)
        return (commands.PRINT, t, sym, price, qty, role)

    return tape.table.read(tape_print)
