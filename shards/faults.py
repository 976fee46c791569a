"""What becomes of a book that raises an error: it alone is halted, and loudly."""

from shards import events
from shards.bands import enforce_bands
from shards.book import Book
from shards.halts import halt_by_regulator
from shards.orders import LiveOrders
from shards.side import Side


def quarantine(book: Book, during: str, error: Exception) -> None:
    """Its ladders can no longer be trusted, so every order is cancelled. `resume` re-opens it.

    The text names only the error's class: its message differs between the compiled and the
    interpreted build, and a replay must give the same event.
    """
    text = f"{type(error).__name__} during {during}. The symbol is halted and its orders cancelled."
    book.emit(events.FAULT, text)
    orders = book.live.oldest_first()
    book.live, book.queued, book.refills = LiveOrders(), {}, []
    book.buys = Side("buy", book.montage.bids, book.round_lot)
    book.sells = Side("sell", book.montage.asks, book.round_lot)
    book.pair_sides()
    book.sound = book.locked = False
    enforce_bands(book)
    halt_by_regulator(book)
    for order in orders:
        book.report_cancel(order, order.leaves, "halted")
