"""Who takes part in an auction, and running it. Rule 7.35E"""

from mypy_extensions import i64

from shards import events
from shards.book import Book
from shards.collars import collars_for
from shards.crossing import Cross, Interest, auction_rank
from shards.grid import ABSENT
from shards.matching import trade
from shards.orders import DISPLAY_PRIORITY, HIDDEN_PRIORITY, Order, acceptance, owner
from shards.pricing import permitted_price
from shards.resting import cancel
from shards.terms import CORE, MARKET, ON_CLOSE, ON_OPEN


def takes_part(book: Book, order: Order, auction: str) -> bool:
    terms = order.terms
    if not order.sessions & (book.session if auction == "halt" else CORE):
        return False
    if terms.auction_only:
        return terms.tif == (ON_CLOSE if auction == "close" else ON_OPEN)
    return terms.displayed or terms.type == MARKET


def indicate(
    book: Book, auction: str, with_reserve: bool = True, newcomer: Order | None = None
) -> Cross:
    """What the auction would do now, with `newcomer` as if it had been accepted."""
    interests: list[Interest] = []
    for order in _candidates(book, newcomer):
        if takes_part(book, order, auction):
            _add_interest(book, order, with_reserve, interests)
    interests.sort(key=auction_rank)
    buys = [interest for interest in interests if owner(interest.piece).side is book.buys]
    sells = [interest for interest in interests if owner(interest.piece).side is book.sells]
    collars = collars_for(book, auction)
    return Cross(buys, sells, collars, book.nickel_quotes, book.rules.price_inside_collars)


def _candidates(book: Book, newcomer: Order | None) -> list[Order]:
    """Displayed orders that rest at their limits cannot cross, so such a book needs no look."""
    off_limit = book.buys.follow_away.count + book.sells.follow_away.count
    if newcomer is None and book.trading and not len(book.queued) and not off_limit:
        return []
    orders = book.live.unordered()
    return orders if newcomer is None else [*orders, newcomer]


def _add_interest(book: Book, order: Order, with_reserve: bool, found: list[Interest]) -> None:
    """At its limit, with ALO ignored, (e)(2)(G); a short sale no lower than it is permitted."""
    limit = order.limit
    if order.is_short():  # Commentary .01(b)
        limit = min(limit, permitted_price(book, order.side))
    pieces = order.pieces()
    if not pieces:
        shown = min(order.leaves, order.slice_size) if order.terms.reserve else order.leaves
        found.append(Interest(order, shown, limit, DISPLAY_PRIORITY))
        if with_reserve and shown < order.leaves:
            found.append(Interest(order, order.leaves - shown, limit, HIDDEN_PRIORITY))
    for piece in pieces:
        if piece.display != ABSENT:
            ground: i64 = piece.display if book.trading else ABSENT
            found.append(Interest(piece, piece.qty, max(limit, ground), DISPLAY_PRIORITY))
        elif with_reserve:
            found.append(Interest(piece, piece.qty, limit, HIDDEN_PRIORITY))


def offsets_closing_imbalance(book: Book, order: Order) -> bool:
    """Whether a new order would reduce the imbalance without flipping it."""
    before = indicate(book, "close").excess
    after = indicate(book, "close", True, order).excess
    sign = order.side.sign
    return sign * before < sign * after <= 0


def run_auction(book: Book, auction: str, cross: Cross) -> None:
    """Self-trade prevention does not apply. (i)(2)"""
    left = cross.matched
    price: i64 = cross.price if left else 0
    book.emit(events.AUCTION, auction, price, left, cross.collars.lower, cross.collars.upper)
    next_buy = next_sell = 0
    while left:
        buy, sell = cross.buys[next_buy], cross.sells[next_sell]
        qty = min(buy.qty, sell.qty)
        trade(book, buy.piece, sell.piece, price, qty, "none")
        left -= qty
        buy.qty -= qty
        sell.qty -= qty
        next_buy += buy.qty == 0
        next_sell += sell.qty == 0
    for order in sorted(book.queued.values(), key=acceptance):
        if not order.terms.displayed and takes_part(book, order, auction):
            cancel(book, order, "unfilled")
