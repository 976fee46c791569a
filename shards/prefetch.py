"""Bringing the next commands' books into the processor's cache, before they are needed.

Among thousands of books, a command waits for memory a dozen times, each wait after the last.
Reading the same fields in a tight loop lets the processor wait for many books at once.
"""

from typing import Final

from mypy_extensions import i64

from shards.book import Book
from shards.commands import Command
from shards.side import Side

AHEAD: Final[i64] = 32  # commands: the books of many more would push each other out again
_FITS_IN_CACHE: Final = 100  # books


def prefetch(books: dict[str, Book], batch: list[Command], start: i64) -> i64:
    """It changes nothing. The result has no meaning, but without it no field would be read."""
    total: i64 = 0
    if len(books) <= _FITS_IN_CACHE:
        return total
    found = _books_of(books, batch[start : start + AHEAD])
    # One level of objects at a time, so that no read in a loop waits for another.
    for book in found:
        total ^= book.seq ^ book.ticks ^ book.session ^ book.limit_state ^ book.due
    for book in found:
        total ^= book.counters.commands ^ book.counters.unstored ^ book.signal.side
        total ^= book.live.count ^ _read_side(book.buys) ^ _read_side(book.sells)
    for book in found:
        total ^= _read_parts(book.buys) ^ _read_parts(book.sells)
    return total


def _books_of(books: dict[str, Book], batch: list[Command]) -> list[Book]:
    found: list[Book] = []
    for command in batch:
        sym = command[2] if len(command) > 2 else None
        if isinstance(sym, str) and (book := books.get(sym)) is not None:
            found.append(book)
    return found


def _read_side(side: Side) -> i64:
    return side.sign ^ side.pbb ^ side.following


def _read_parts(side: Side) -> i64:
    ladder = side.ladder
    total = side.away.best ^ side.discretionary.highest_limit ^ ladder.top ^ ladder.shown_at
    if len(ladder.ranks):
        total ^= ladder.ranks[-1]
    return total
