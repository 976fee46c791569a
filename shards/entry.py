"""Order entry: new orders, cancels and replaces."""

from typing import Final

from mypy_extensions import i64

from shards.arrival import arrive
from shards.book import Book, Refusal
from shards.checks import (
    BAD_SIZE,
    FROZEN,
    check_lots,
    is_frozen,
    refusal,
    sessions_of,
    trades_now,
)
from shards.commands import BUY, HAS_AMOUNTS, UNCHANGED, Command
from shards.grid import UNBOUNDED, unsigned
from shards.limits import MAX_LIVE_ORDERS, MAX_SHARES
from shards.orders import Order
from shards.resting import cancel, enforce_minimum, reduce, send_to_queue
from shards.settling import settle
from shards.terms import MARKET, TRACKING, terms_of

_DUPLICATE: Final = Refusal("duplicate_id", "A live order of this firm has this id already.")
_UNKNOWN: Final = Refusal("unknown_order", "This firm has no live order with this id.")
_FULL: Final = Refusal("over_limit", f"A symbol holds at most {MAX_LIVE_ORDERS:,} live orders.")


def enter_order(book: Book, command: Command) -> None:
    mpid: str = command[3]
    id: str = command[4]
    marking: i64 = command[5]
    size: i64 = command[6]
    price: i64 = command[7]
    style: i64 = command[8]
    side = book.buys if marking == BUY else book.sells
    terms = terms_of(style)
    limit: i64 = UNBOUNDED if terms.type == MARKET else side.sign * price
    order = Order(mpid, id, side, marking, size, limit, terms)
    order.sessions = sessions_of(book, terms)
    if style & HAS_AMOUNTS:
        order.slice_size = command[9]
        order.mts = command[10]
        order.offset = command[11]

    why = _DUPLICATE if book.live.has_namesake(order) else refusal(book, order, size, price)
    if why is None and book.live.count >= MAX_LIVE_ORDERS and not terms.ioc:
        why = _FULL
    if why is not None:
        book.reject(mpid, id, "order", why)
        return
    book.report_accept(order)
    _admit(book, order)


def _admit(book: Book, order: Order) -> None:
    order.number = book.tick()
    book.live.add(order)
    enforce_minimum(book, order)  # a replace may have left it too small
    if not order.leaves:
        return
    if trades_now(book, order):
        arrive(book, order)
        settle(book)
    else:
        send_to_queue(book, order)


def cancel_order(book: Book, command: Command) -> None:
    mpid: str = command[3]
    id: str = command[4]
    order = book.live.find(mpid, id)
    if order is None or is_frozen(book, order):
        book.reject(mpid, id, "cancel", _UNKNOWN if order is None else FROZEN)
        return
    cancel(book, order, "requested")
    settle(book)


def replace_order(book: Book, command: Command) -> None:
    mpid: str = command[3]
    id: str = command[4]
    order = book.live.find(mpid, id)
    why = _UNKNOWN if order is None else _replace(book, order, command[5], command[6], command[7])
    if why is not None:
        book.reject(mpid, id, "replace", why)


def _replace(book: Book, order: Order, size: i64, price: i64, requeue: bool) -> Refusal | None:
    """`size` is the new total, fills included, as in FIX."""
    filled: i64 = 0
    if not requeue:
        filled = order.filled
    if size == UNCHANGED:
        size = order.leaves + filled
    if price == UNCHANGED:
        price = unsigned(order.limit)
    if not 0 <= size <= MAX_SHARES:
        return BAD_SIZE
    leaves = size - filled
    if leaves > 0 and (requeue or leaves > order.leaves or price != unsigned(order.limit)):
        return _enter_again(book, order, size, price, filled)

    why = check_lots(book, order, size) if leaves > 0 and order.terms.type == TRACKING else None
    if why is not None or is_frozen(book, order):
        return why or FROZEN
    if leaves <= 0:
        cancel(book, order, "requested")
    else:  # a smaller size keeps its place
        book.report_replace(order, leaves, price)
        if leaves < order.leaves:
            reduce(book, order, order.leaves - leaves)
        enforce_minimum(book, order)
    settle(book)
    return None


def _enter_again(book: Book, old: Order, size: i64, price: i64, filled: i64) -> Refusal | None:
    """It is checked with the old order in place. That leaves, the book settles, and it arrives."""
    limit: i64 = UNBOUNDED if old.terms.type == MARKET else old.side.sign * price
    order = Order(old.mpid, old.id, old.side, old.marking, size - filled, limit, old.terms)
    order.filled = filled
    order.sessions = old.sessions
    order.slice_size = old.slice_size
    order.mts = old.mts
    order.offset = old.offset
    why = refusal(book, order, size, price)
    if why is not None or is_frozen(book, old):
        return why or FROZEN
    book.report_replace(order, order.leaves, price)
    reduce(book, old, old.leaves)
    settle(book)
    _admit(book, order)
    return None
