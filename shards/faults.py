"""What becomes of a book that raises an error: it alone is halted, and loudly."""

from typing import Final

from shards import commands, events
from shards.bands import enforce_bands
from shards.book import Book, Refusal
from shards.commands import Command
from shards.events import Event
from shards.halts import halt_by_regulator
from shards.live import LiveOrders
from shards.side import Side

_FAULTED: Final = Refusal("halted", "This command caused a fault, which has halted the symbol.")
_ANSWERS: Final = (events.ACCEPTED, events.REPLACED, events.REJECTED, events.CANCELLED)


def answer(book: Book, command: Command, written: list[Event]) -> None:
    """An order system waits for one answer to each request, so even this one must have it."""
    name = command[3:5]
    is_request = command[0] in (commands.ORDER, commands.CANCEL, commands.REPLACE)
    if is_request and [type(part) for part in name] == [str, str]:
        for event in written:
            if event[0] in _ANSWERS and event[1] == book.sym and event[4:6] == name:
                return
        book.reject(name[0], name[1], commands.NAMES[command[0]], _FAULTED)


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
