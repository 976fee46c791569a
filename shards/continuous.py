"""Stopping and starting continuous trading, around auctions, halts and sessions."""

from shards import events
from shards.arrival import arrive
from shards.book import PAUSE, Book
from shards.checks import trades_now
from shards.imbalance import choose_publication
from shards.orders import acceptance
from shards.pbbo import observe_spread, refresh_pbbo
from shards.repricing import reprice_afresh
from shards.resting import refill
from shards.settling import settle
from shards.times import NEVER


def current_state(book: Book) -> str:
    halt = book.halt
    if halt is None or book.phase == "closed":
        return book.phase
    return "paused" if halt.cause == PAUSE else "halted"


def announce_state(book: Book) -> None:
    choose_publication(book)
    if current_state(book) != book.state:
        book.state = current_state(book)
        book.emit(events.STATE, book.state)


def stop_trading(book: Book) -> None:
    book.trading = False
    book.limit_state = 0
    book.pauses_at = NEVER
    observe_spread(book)
    refresh_pbbo(book)


def start_trading(book: Book) -> None:
    """Resting orders are priced for the session, and then those that waited arrive in turn."""
    if not book.trading:
        refresh_pbbo(book)
        reprice_afresh(book)
        book.trading = True
    for side in (book.buys, book.sells):
        side.review = True
        side.follow_away.forget()
        side.follow_pbo.forget()
    observe_spread(book)
    refill(book)
    settle(book)
    for order in sorted(book.queued.values(), key=acceptance):
        if trades_now(book, order):
            del book.queued[order.number]
            arrive(book, order)
            settle(book)
