"""Working out the PBBO, and what is watched through it: crumbling and the spread."""

from mypy_extensions import i64

from shards import events
from shards.book import Book
from shards.crumbling import BID, STABLE, side_name
from shards.grid import ABSENT, mpv
from shards.side import Side
from shards.terms import CORE


def refresh_pbbo(book: Book) -> None:
    buys, sells = book.buys, book.sells
    bid_changed = _refresh(book, buys)
    if not (_refresh(book, sells) or bid_changed):
        return
    bid, ask = buys.pbb, -sells.pbb
    book.locked = bid >= ask
    book.sound = bid < ask and bid != ABSENT and sells.pbb != ABSENT
    observe_spread(book)
    if book.rules.crumbling:
        signal = book.signal
        before = signal.side
        signal.observe(book.tape.now, bid, ask, buys.venues, sells.venues)
        if book.sound and buys.venues != sells.venues:
            signal.test(book.median_spread or mpv(bid, book.nickel_quotes))
        if signal.side != before:
            _announce_crumbling(book, before)


def _refresh(book: Book, side: Side) -> bool:
    """The better of the away and own quotes. Its count includes us."""
    own: i64 = side.ladder.own_quote() if book.trading else ABSENT
    pbb, venues = side.away.best, side.away.venues
    if own > pbb:
        pbb, venues = own, 1
    elif own == pbb and own != ABSENT:
        venues += 1
    side.own = own
    side.away.moved = False
    if pbb == side.pbb and venues == side.venues:
        return False
    side.pbb = pbb
    side.venues = venues
    return True


def observe_spread(book: Book) -> None:
    if book.spreads is not None:
        spread: i64 = 0
        if book.sound and book.trading and book.session == CORE:
            spread = -book.sells.pbb - book.buys.pbb
        book.spreads.observe(book.tape.now, spread)


def end_crumbling(book: Book) -> None:
    before = book.signal.side
    book.signal.end()
    _announce_crumbling(book, before)


def _announce_crumbling(book: Book, before: i64) -> None:
    counters, now, side = book.counters, book.tape.now, book.signal.side
    if before != STABLE:
        counters.crumbling_ns += now - counters.crumbling_since
    counters.crumbling_since = now
    if side == BID:
        counters.bid_crumbles += 1
    elif side != STABLE:
        counters.ask_crumbles += 1
    book.wake_at(book.signal.until)
    book.emit(events.CRUMBLING, side_name(side))
