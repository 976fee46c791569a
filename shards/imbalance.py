"""Publishing the imbalance of the coming auction. Rule 7.35E(c)(1), (d)(1) and (e)"""

from typing import Final

from mypy_extensions import i64

from shards import events
from shards.auctions import indicate
from shards.book import NO_IMBALANCE, Book, Imbalance
from shards.calendar import hours_from
from shards.terms import CORE
from shards.times import MINUTE, NEVER, SECOND

LAST_TEN_MINUTES: Final = 10 * MINUTE


def choose_publication(book: Book) -> None:
    auction = _coming_auction(book)
    if auction != book.publishing:
        book.publishing = auction
        book.published = NO_IMBALANCE


def _coming_auction(book: Book) -> str:
    now = book.tape.now
    if book.halt is not None:
        if book.session == CORE and now >= book.closes - LAST_TEN_MINUTES:
            return "close"
        return "halt" if book.session else ""
    if book.session == CORE:
        return "close" if now >= book.closes - book.rules.close_imbalance else ""
    return "open" if book.sessions_left & CORE and now >= _opening_start(book) else ""


def _opening_start(book: Book) -> i64:
    start: i64 = hours_from(book.opens, book.rules).open_imbalance
    return start


def next_milestone(book: Book) -> i64:
    """The next time at which the clock alone changes what is published."""
    if book.closes == NEVER:
        return NEVER
    rules = book.rules
    milestones: list[int] = [
        _opening_start(book),
        book.opens - rules.open_freeze,
        book.closes - rules.close_imbalance,
        book.closes - rules.close_freeze,
        book.closes - LAST_TEN_MINUTES,
    ]
    return min([t for t in milestones if t > book.tape.now], default=NEVER)


def whole_second_from(t: i64) -> i64:
    return t + -t % SECOND


def review_from(book: Book, t: i64) -> None:
    """The book has changed: look at its imbalance on the first whole second from `t`."""
    if book.publishes_at == NEVER:
        book.publishes_at = whole_second_from(t)
        book.wake_at(book.publishes_at)


def publish(book: Book) -> None:
    book.publishes_at = NEVER
    if not book.publishing:
        return
    cross = indicate(book, book.publishing, _counts_reserve(book))
    found: Imbalance = (
        cross.price,
        cross.matched,
        cross.imbalance(),
        cross.market_imbalance,
        cross.side(),
    )
    if found != book.published:
        book.published = found
        book.emit(events.IMBALANCE, book.publishing, *found)


def _counts_reserve(book: Book) -> bool:
    """For the open and the close, only from the freeze."""
    if book.publishing == "open":
        return book.tape.now >= book.opens - book.rules.open_freeze
    return book.publishing == "halt" or book.tape.now >= book.closes - book.rules.close_freeze
