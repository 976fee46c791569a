"""Bringing a batch's books into the processor's cache, before any is needed.

Among thousands of books, a command waits for memory a dozen times, each wait after the last.
Reading the same fields in a tight loop lets the processor wait for many books at once.
"""

from typing import Final

from mypy_extensions import i64

from shards.book import Book
from shards.commands import Command
from shards.side import Side

_FITS_IN_CACHE: Final = 100  # books


def prefetch(books: dict[str, Book], batch: list[Command]) -> i64:
    """It changes nothing. The result has no meaning, but without it no field would be read."""
    total: i64 = 0
    if len(books) > _FITS_IN_CACHE:
        for book in _books_of(books, batch):
            total ^= book.seq ^ book.ticks ^ book.session ^ book.limit_state ^ book.due
            total ^= book.counters.commands ^ book.counters.unstored ^ book.live.count
            total ^= book.signal.side ^ _read(book.buys) ^ _read(book.sells)
    return total


def _books_of(books: dict[str, Book], batch: list[Command]) -> list[Book]:
    found: list[Book] = []
    for command in batch:
        sym = command[2] if len(command) > 2 else None
        if isinstance(sym, str) and (book := books.get(sym)) is not None:
            found.append(book)
    return found


def _read(side: Side) -> i64:
    ladder = side.ladder
    total = side.pbb ^ side.following ^ side.away.best ^ ladder.top ^ ladder.quote
    if len(ladder.ranks):
        total ^= ladder.ranks[-1]
    return total
