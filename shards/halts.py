"""Halts, pauses and circuit breakers, and the auction that ends them. Rule 7.35E(e)"""

from typing import Final

from mypy_extensions import i64

from shards.auctions import indicate, run_auction
from shards.bands import centre_bands, set_bands
from shards.book import BREAKER, PAUSE, REGULATORY, Book, Halt
from shards.continuous import announce_state, start_trading, stop_trading
from shards.crossing import Cross
from shards.imbalance import LAST_TEN_MINUTES, whole_second_from
from shards.orders import owner, working_time
from shards.resting import cancel
from shards.terms import CORE
from shards.times import MINUTE, NEVER

BREAKER_HALT: Final = 15 * MINUTE  # Rule 7.12E
BREAKER_CUT_OFF: Final = 35 * MINUTE  # before the close: 15:25, or 12:25 on an early close


def halt_by_regulator(book: Book) -> None:
    _begin(book, Halt(REGULATORY, NEVER), NEVER)


def pause(book: Book, reopens: i64 = 0) -> None:
    """A LULD pause. It yields to any halt already in force."""
    if book.halt is not None or not book.session:
        return
    halt = Halt(PAUSE, NEVER)
    halt.band_hit = book.limit_state
    halt.lower_band = book.lower_band
    halt.upper_band = book.upper_band
    now = book.tape.now
    _begin(book, halt, reopens if reopens > now else now + book.rules.pause)


def trip_breaker(book: Book, level: i64, at: i64) -> None:
    """`at` is earlier than now only for a symbol that is listed after the breaker tripped."""
    if book.phase == "closed" or book.breaker_levels >> level & 1 or book.breaker_ends == NEVER:
        return
    if level < 3 and not book.tape.endless_core:
        if not book.opens <= at <= book.closes - BREAKER_CUT_OFF:
            return
    book.breaker_levels |= 1 << level
    book.breaker_ends = NEVER if level == 3 else at + BREAKER_HALT
    halt = book.halt
    outlasts = halt is not None and halt.cause == REGULATORY and halt.reopens == NEVER
    if book.breaker_ends > book.tape.now and not outlasts:
        _begin(book, Halt(BREAKER, NEVER), book.breaker_ends)


def _begin(book: Book, halt: Halt, reopens: i64) -> None:
    book.halt = halt
    _set_reopening(book, halt, reopens)
    announce_state(book)
    for side in (book.buys, book.sells):
        side.held_alos = []
    hidden = [order for order in book.live.unordered() if order.terms.hidden and order.qty]
    for piece in sorted(hidden, key=working_time):
        cancel(book, owner(piece), "halted")
    stop_trading(book)


def resume(book: Book) -> None:
    """Make now the re-opening time, or the end of a market-wide halt if that is later."""
    halt, now = book.halt, book.tape.now
    if halt is None or halt.extensions or halt.cause == BREAKER:
        return
    if book.breaker_ends > now:
        halt.cause = BREAKER
        _set_reopening(book, halt, book.breaker_ends)
    elif not book.session:
        book.halt = None  # the opening auction is still to come
        announce_state(book)
    else:
        _set_reopening(book, halt, now)
        if halt.next_try == now:
            try_to_reopen(book, halt)


def _may_extend(book: Book, halt: Halt) -> bool:
    return halt.cause == PAUSE or not book.rules.only_pauses_extend  # Commentary .02(b)


def _set_reopening(book: Book, halt: Halt, reopens: i64) -> None:
    """A time in the last ten minutes of the core session leaves it to the close. (e)(10)"""
    halt.reopens = halt.next_try = reopens
    if book.session == CORE and reopens >= book.closes - LAST_TEN_MINUTES:
        if _may_extend(book, halt):
            halt.next_try = NEVER
    if halt.next_try > book.tape.now:  # `resume` makes its own try
        book.wake_at(halt.next_try)


def watch_for_early_reopening(book: Book, halt: Halt, t: i64) -> None:
    """From the second extension on, it re-opens on the first whole second that it can."""
    if halt.extensions >= 2 and halt.next_try != NEVER:
        halt.next_try = min(halt.next_try, whole_second_from(t))
        book.wake_at(halt.next_try)


def try_to_reopen(book: Book, halt: Halt) -> None:
    cross, now = indicate(book, "halt"), book.tape.now
    pressure = _impermissible_side(book, cross) if _may_extend(book, halt) else 0
    if not pressure:
        run_auction(book, "halt", cross)
        end_halt(book, halt, cross)
        start_trading(book)
    elif now < halt.reopens:
        halt.next_try = halt.reopens
    else:
        halt.extensions += 1
        halt.upper_widenings += pressure > 0
        halt.lower_widenings += pressure < 0
        _set_reopening(book, halt, now + book.rules.extension)
        watch_for_early_reopening(book, halt, now + 1)


def _impermissible_side(book: Book, cross: Cross) -> i64:
    """1 if buyers hold the auction up, -1 if sellers do, and 0 if it can run."""
    price, collars = cross.uncollared, cross.collars
    if price and collars.reference:
        margin: i64 = 1 if book.rules.price_inside_collars else 0  # Commentary .02(a)
        if price > collars.upper - margin:
            return 1
        if price < collars.lower + margin:
            return -1
    if cross.market_imbalance:
        return 1 if cross.excess > 0 else -1
    return 0


def end_halt(book: Book, halt: Halt, cross: Cross) -> None:
    book.halt = None
    announce_state(book)
    lower, upper = book.held_bands
    if halt.cause == PAUSE:
        centre_bands(book, cross.price if cross.matched else cross.collars.reference)
    elif upper:
        set_bands(book, lower, upper)
