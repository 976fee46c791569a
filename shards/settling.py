"""What follows every command and timer: reprice, trade, refill, until nothing changes."""

from shards.bands import band_being_hit, set_bands
from shards.book import Book
from shards.pbbo import refresh_pbbo
from shards.repricing import reprice
from shards.resting import refill
from shards.times import NEVER
from shards.uncrossing import uncross


def settle(book: Book) -> None:
    if not book.trading:
        refresh_pbbo(book)
        return
    book.changed = True
    while book.changed:
        book.changed = False
        if book.buys.is_stirred() or book.sells.is_stirred():
            refresh_pbbo(book)
            reprice(book)
        uncross(book)
        if len(book.refills):
            refill(book)
    if band_being_hit(book) != book.limit_state:
        _change_limit_state(book)


def _change_limit_state(book: Book) -> None:
    book.limit_state = band_being_hit(book)
    book.pauses_at = book.tape.now + book.rules.limit_state if book.limit_state else NEVER
    book.wake_at(book.pauses_at)
    lower, upper = book.held_bands
    if upper and not book.limit_state:
        set_bands(book, lower, upper)
        settle(book)
