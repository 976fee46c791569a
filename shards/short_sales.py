"""When the short sale price test starts and ends. Regulation SHO, Rule 201"""

from mypy_extensions import i64

from shards.book import Book
from shards.calendar import hours_on, midnight_after, next_trading_day
from shards.terms import CORE
from shards.times import day_of


def record_sale(book: Book, price: i64) -> None:
    """A trade here, or a print."""
    book.last_sale = price
    if price <= book.restriction_trigger and book.session == CORE:
        restrict(book)
        book.restriction_trigger = 0  # once a day is enough


def restrict(book: Book) -> None:
    """It lasts through the next trading day."""
    now = book.tape.now
    book.restricted = book.sells.review = True
    if book.tape.endless_core:
        book.restricted_until = midnight_after(midnight_after(now))
    else:
        book.restricted_until = hours_on(next_trading_day(day_of(now)), book.rules).closed


def lift(book: Book) -> None:
    book.restricted = False
    book.sells.review = True
    arm(book)


def arm(book: Book) -> None:
    """A fall of 10% from the previous close starts it."""
    book.restriction_trigger = book.prev_close * 9 // 10
