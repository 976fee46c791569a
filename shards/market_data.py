"""What a book is told of the market: quotes, prints, bands, halts and the short sale test."""

from typing import Final

from mypy_extensions import i64

from shards import commands, halts, short_sales
from shards.bands import set_bands
from shards.book import PAUSE, Book, Refusal
from shards.checks import BAD_PRICE
from shards.commands import Command
from shards.limits import MAX_QUOTED_SHARES, MAX_SHARES, MAX_VENUES
from shards.montage import Montage
from shards.prices import MAX_PRICE, SUBPENNY
from shards.settling import settle

MALFORMED: Final = Refusal("bad_combination", "This command is not in a form that Curb reads.")
_BAD_LOT: Final = Refusal("bad_quantity", f"A round lot is from 1 to {MAX_SHARES:,} shares.")
_BAD_QUOTE: Final = Refusal("bad_price", "A quote is a multiple of $0.0001, up to $999,999.99.")
_BAD_SIZE: Final = Refusal("bad_quantity", f"A size is whole shares, up to {MAX_QUOTED_SHARES:,}.")
_BAD_BANDS: Final = Refusal("bad_price", "The bands must be prices, the lower under the upper.")
_TOO_MANY_VENUES: Final = Refusal("over_limit", f"A symbol has at most {MAX_VENUES} venues.")


def listing_refusal(command: Command) -> Refusal | None:
    """The feed handler asks these three too, so as to ignore just what a book refuses."""
    sym, prev_close, _, round_lot, median_spread = command[2:7]
    if not sym:
        return MALFORMED
    if not 0 < round_lot <= MAX_SHARES:
        return _BAD_LOT
    return None if 0 <= prev_close <= MAX_PRICE and 0 <= median_spread <= MAX_PRICE else BAD_PRICE


def quote_refusal(montage: Montage, command: Command) -> Refusal | None:
    if len(montage.slots) >= MAX_VENUES and command[3] not in montage.slots:
        return _TOO_MANY_VENUES
    return _side_refusal(command[4], command[5]) or _side_refusal(command[6], command[7])


def _side_refusal(price: i64, qty: i64) -> Refusal | None:
    if not 0 <= price <= MAX_PRICE or price % SUBPENNY:
        return _BAD_QUOTE
    return None if 0 <= qty <= MAX_QUOTED_SHARES else _BAD_SIZE


def print_refusal(command: Command) -> Refusal | None:
    price: i64 = command[3]
    qty: i64 = command[4]
    if not 0 < qty <= MAX_QUOTED_SHARES:
        return _BAD_SIZE
    return None if 0 < price <= MAX_PRICE else BAD_PRICE


def take_quote(book: Book, command: Command) -> None:
    why = quote_refusal(book.montage, command)
    if why is not None:
        book.reject("", "", "quote", why)
    elif book.montage.update(command[3], command[4], command[5], command[6], command[7]):
        settle(book)


def take_print(book: Book, command: Command) -> None:
    why = print_refusal(command)
    if why is not None:
        book.reject("", "", "print", why)
        return
    restricted = book.restricted
    short_sales.record_sale(book, command[3])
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
