"""The trading day: its sessions, and the timers that move a book through them."""

from typing import Final

from mypy_extensions import i64

from shards import short_sales
from shards.auctions import indicate, run_auction
from shards.bands import drop_bands, enforce_bands
from shards.book import BREAKER, CONTROL_GROUP, REGULATORY, Book
from shards.calendar import hours_from, midnight_after
from shards.continuous import announce_state, current_state, start_trading, stop_trading
from shards.halts import pause, try_to_reopen, watch_for_early_reopening
from shards.imbalance import choose_publication, next_milestone, publish, review_from
from shards.pbbo import end_crumbling, observe_spread
from shards.prices import DOLLAR
from shards.resting import cancel, send_to_queue
from shards.settling import settle
from shards.terms import CORE, EARLY, LATE
from shards.times import NEVER

# For each phase: its session, the sessions still to come, and an order's default sessions.
_PHASES: Final = {
    "closed": (0, 0, 0),
    "pre_open": (0, EARLY | CORE | LATE, EARLY | CORE),
    "early": (EARLY, EARLY | CORE | LATE, EARLY | CORE),
    "core": (CORE, CORE | LATE, CORE),
    "late": (LATE, LATE, LATE),
}


def begin(book: Book) -> None:
    """A book that is listed in mid-session starts there, with no auction and no event."""
    _enter_phase(book)
    short_sales.arm(book)
    book.trading = book.session != 0
    book.state = current_state(book)
    choose_publication(book)
    book.due = _next_timer(book)


def _enter_phase(book: Book) -> None:
    now = book.tape.now
    if book.tape.endless_core:
        book.phase, book.phase_ends = "core", midnight_after(now)
    else:
        hours = hours_from(now, book.rules)
        book.opens, book.closes = hours.core, hours.late
        ends = (hours.order_entry, hours.early, hours.core, hours.late, hours.closed)
        for index, phase in enumerate(_PHASES):
            if now < ends[index]:
                book.phase, book.phase_ends = phase, ends[index]
                break
    book.session, book.sessions_left, book.default_sessions = _PHASES[book.phase]
    if book.tape.endless_core:
        book.sessions_left = CORE
    apply_pilot_group(book)


def apply_pilot_group(book: Book) -> None:
    """Rule 7.46E(c) to (e)."""
    book.nickel_quotes = book.group >= 1
    book.nickel_trades = book.group >= 2
    book.trade_at = book.group == 3 and book.session == CORE


def run_timers(book: Book) -> None:
    """Do all that is due now. A book may be woken for a timer that has since been put off."""
    now = book.tape.now
    if book.signal.until <= now:
        end_crumbling(book)
        settle(book)
    if book.phase_ends <= now:
        _change_phase(book)
    if book.pauses_at <= now:
        pause(book)
    halt = book.halt
    if halt is not None and halt.next_try <= now:
        try_to_reopen(book, halt)
    choose_publication(book)
    if book.publishing:
        review_from(book, now)
    if book.publishes_at <= now:
        publish(book)
    book.due = _next_timer(book)


def note_change(book: Book) -> None:
    """A command has reached a book that is publishing an imbalance."""
    next_instant = book.tape.now + 1  # this instant's timers have run
    review_from(book, next_instant)
    if book.halt is not None:
        watch_for_early_reopening(book, book.halt, next_instant)


def _next_timer(book: Book) -> i64:
    due = min(book.phase_ends, next_milestone(book))
    due = min(min(due, book.signal.until), min(book.pauses_at, book.publishes_at))
    return due if book.halt is None else min(due, book.halt.next_try)


def _change_phase(book: Book) -> None:
    if book.session == CORE:
        _close_core(book)
    if book.tape.endless_core:
        book.sessions_left = 0
        _expire(book)
        _end_day(book)
    _enter_phase(book)
    if book.session == CORE and book.halt is None and not book.tape.endless_core:
        run_auction(book, "open", indicate(book, "open"))
    _expire(book)
    if book.phase == "closed":
        _end_day(book)
    enforce_bands(book)
    announce_state(book)
    if book.session and book.halt is None:
        start_trading(book)
    else:
        stop_trading(book)


def _close_core(book: Book) -> None:
    """A halted symbol trades in the closing auction only if it has a re-opening time."""
    halt = book.halt
    if not book.tape.endless_core and (halt is None or halt.reopens != NEVER):
        run_auction(book, "close", indicate(book, "close"))
        book.halt = None
    book.closing_price = book.last_sale
    book.limit_state = 0
    book.pauses_at = NEVER
    drop_bands(book)


def _expire(book: Book) -> None:
    """An order that names the early and late sessions alone sits out the one between."""
    for order in book.live.oldest_first():
        if not order.sessions & book.sessions_left:
            cancel(book, order, "expired")
        elif not order.sessions & book.session:
            send_to_queue(book, order)


def _end_day(book: Book) -> None:
    observe_spread(book)
    if book.spreads is not None:
        book.median_spread = book.spreads.close_day()
    if book.closing_price:
        book.prev_close = book.closing_price
        if book.closing_price < DOLLAR:  # Rule 7.46E(b)(5)
            book.group = CONTROL_GROUP
            apply_pilot_group(book)
    book.closing_price = book.last_sale = 0
    if book.restricted_until <= book.tape.now:
        book.restricted = False
    short_sales.arm(book)
    drop_bands(book)
    book.breaker_levels = book.breaker_ends = 0
    halt = book.halt
    if halt is not None and not (halt.cause == REGULATORY and halt.reopens == NEVER):
        if not book.tape.endless_core or (halt.cause == BREAKER and halt.reopens == NEVER):
            book.halt = None
