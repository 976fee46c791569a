"""LULD price bands as a book holds them. Rule 7.11E"""

from mypy_extensions import i64

from shards import events
from shards.book import Book
from shards.grid import UNBOUNDED, nearest, round_down
from shards.side import Side
from shards.terms import CORE


def set_bands(book: Book, lower: i64, upper: i64) -> None:
    book.lower_band = lower
    book.upper_band = upper
    book.held_bands = (0, 0)
    book.emit(events.BANDS, lower, upper)
    enforce_bands(book)


def drop_bands(book: Book) -> None:
    book.lower_band = book.upper_band = 0
    book.bands_overridden = False
    book.held_bands = (0, 0)
    enforce_bands(book)


def centre_bands(book: Book, price: int) -> None:
    """After a pause they keep their percentage width."""
    lower, upper = int(book.lower_band), int(book.upper_band)
    if upper and price:
        total = lower + upper
        new_lower = nearest(2 * price * lower // total, False)
        set_bands(book, new_lower, max(nearest(2 * price * upper // total, False), new_lower + 100))


def enforce_bands(book: Book) -> None:
    """They bind in the core session alone."""
    binding = book.session == CORE and book.upper_band != 0
    _enforce(book, book.buys, book.upper_band if binding else UNBOUNDED)
    _enforce(book, book.sells, -book.lower_band if binding else UNBOUNDED)


def _enforce(book: Book, side: Side, band: i64) -> None:
    side.band = round_down(band, book.nickel_quotes)
    side.away.band = band
    side.away.find_best()


def band_being_hit(book: Book) -> i64:
    """A limit state: 1 if the PBB is at the upper band, -1 if the PBO is at the lower, else 0."""
    at_lower = book.sells.pbb >= book.sells.away.band
    if at_lower and book.limit_state < 0:  # unbroken, even if a crossed market is at both bands
        return -1
    if book.buys.pbb >= book.buys.away.band:
        return 1
    if at_lower:
        return -1
    return 0
