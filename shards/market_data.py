"""What a book is told of the market: quotes, prints, bands, halts and the short sale test."""

from typing import Final

from mypy_extensions import i64

from shards import commands, halts, short_sales
from shards.bands import set_bands
from shards.book import PAUSE, Book, Refusal
from shards.checks import BAD_PRICE
from shards.commands import Command
from shards.limits import MAX_QUOTED_SHARES, MAX_VENUES
from shards.prices import MAX_PRICE, SUBPENNY
from shards.settling import settle

_BAD_QUOTE: Final = Refusal("bad_price", "A quote is a multiple of $0.0001, up to $999,999.99.")
_BAD_SIZE: Final = Refusal("bad_quantity", f"A size is whole shares, up to {MAX_QUOTED_SHARES:,}.")
_BAD_BANDS: Final = Refusal("bad_price", "The bands must be prices, the lower under the upper.")
_TOO_MANY_VENUES: Final = Refusal("over_limit", f"A symbol has at most {MAX_VENUES} venues.")


def take_quote(book: Book, command: Command) -> None:
    venue: str = command[3]
    bid: i64 = command[4]
    bid_qty: i64 = command[5]
    ask: i64 = command[6]
    ask_qty: i64 = command[7]
    montage = book.montage
    why = _check_quote(bid, bid_qty) or _check_quote(ask, ask_qty)
    if why is None and len(montage.slots) >= MAX_VENUES and venue not in montage.slots:
        why = _TOO_MANY_VENUES
    if why is not None:
        book.reject("", "", "quote", why)
    elif montage.update(venue, bid, bid_qty, ask, ask_qty):
        settle(book)


def _check_quote(price: i64, qty: i64) -> Refusal | None:
    if not 0 <= price <= MAX_PRICE or price % SUBPENNY:
        return _BAD_QUOTE
    return None if 0 <= qty <= MAX_QUOTED_SHARES else _BAD_SIZE


def take_print(book: Book, command: Command) -> None:
    price: i64 = command[3]
    qty: i64 = command[4]
    if not 0 < qty <= MAX_QUOTED_SHARES:
        book.reject("", "", "print", _BAD_SIZE)
    elif not 0 < price <= MAX_PRICE:
        book.reject("", "", "print", BAD_PRICE)
    else:
        restricted = book.restricted
        short_sales.record_sale(book, price)
        if book.restricted != restricted:
            settle(book)


def take_bands(book: Book, command: Command) -> None:
    lower: i64 = command[3]
    upper: i64 = command[4]
    computed: bool = command[5]
    if not 0 < lower < upper <= MAX_PRICE:
        book.reject("", "", "bands", _BAD_BANDS)
    elif computed and book.bands_overridden:
        return
    elif computed and (book.limit_state or (book.halt is not None and book.halt.cause == PAUSE)):
        book.held_bands = (lower, upper)
    else:
        book.bands_overridden = not computed
        set_bands(book, lower, upper)
        settle(book)


def take_status(book: Book, command: Command) -> None:
    if command[0] == commands.RESUME:
        halts.resume(book)
    elif command[0] == commands.SSR:
        if command[3]:
            short_sales.restrict(book)
        else:
            short_sales.lift(book)
        settle(book)
    elif command[3] == "luld":
        halts.pause(book, command[4])
    else:
        halts.halt_by_regulator(book)
