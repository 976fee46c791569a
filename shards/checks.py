"""Why an order is refused. The first check to fail gives the reason."""

from typing import Final

from mypy_extensions import i64

from shards.auctions import offsets_closing_imbalance
from shards.book import Book, Refusal
from shards.grid import ABSENT, UNBOUNDED, mpv, on_grid, unsigned
from shards.limits import MAX_SHARES
from shards.orders import Order
from shards.prices import DOLLAR, MAX_PRICE, format_price
from shards.pricing import lacks_reference
from shards.side import Side
from shards.terms import (
    CORE,
    DAY_LIMIT,
    DISCRETIONARY_PEG,
    IOC,
    MARKET,
    MARKET_PEG,
    MPL,
    ON_CLOSE,
    ON_OPEN,
    TRACKING,
    Terms,
)

BAD_SIZE: Final = Refusal("bad_quantity", f"A size runs from 1 to {MAX_SHARES:,} whole shares.")
BAD_PRICE: Final = Refusal("bad_price", "A price runs from $0.0001 to $999,999.99.")
FROZEN: Final = Refusal("auction_freeze", "The auction's own orders are frozen until it has run.")


def refusal(book: Book, order: Order, size: i64, price: i64) -> Refusal | None:
    """`size` and `price` are as the sender gave them."""
    if not 0 < size <= MAX_SHARES:
        return BAD_SIZE
    if order.terms is DAY_LIMIT:  # the commonest order has the least that can be wrong
        why = _check_limit(book, price) or _check_offered(book, order.terms)
    else:
        why = (
            check_lots(book, order, size)
            or _check_prices(book, order, price)
            or _check_modifiers(book, order, size)
            or _check_offered(book, order.terms)
        )
    if why is not None:
        return why
    if trades_now(book, order) and not _is_core_only(book, order.terms):
        return _check_market(book, order)
    why = _check_session(book, order) or _check_halt(book, order) or _check_freeze(book, order)
    return _check_market(book, order) if why is None and trades_now(book, order) else why


def trades_now(book: Book, order: Order) -> bool:
    return book.trading and order.sessions & book.session != 0 and not order.terms.auction_only


def sessions_of(book: Book, terms: Terms) -> i64:
    return terms.sessions or (CORE if _is_core_only(book, terms) else book.default_sessions)


def _is_core_only(book: Book, terms: Terms) -> bool:
    if terms.type == DISCRETIONARY_PEG:
        return book.rules.discretionary_peg_core_only  # Rule 7.31-E(h)(3)(A)
    return terms.type == MARKET or terms.auction_only


def check_lots(book: Book, order: Order, size: i64) -> Refusal | None:
    terms, lot = order.terms, book.round_lot
    if terms.type == TRACKING and size % lot:  # (d)(4)
        text = f"A Tracking Order must be in round lots of {lot}."
    elif terms.type == MPL and terms.tif == IOC and size < lot:  # (d)(3)(D)
        text = f"An MPL-IOC needs a round lot of {lot}."
    elif terms.alo and size < lot and book.rules.alo_needs_round_lot and terms.type != MPL:
        text = f"An ALO needs a round lot of {lot}."
    elif terms.reserve and (order.slice_size % lot or not 0 < order.slice_size < size):
        text = f"The display size must be in round lots of {lot}, and under the order's size."
    else:
        return None
    return Refusal("bad_quantity", text)


def _check_limit(book: Book, price: i64) -> Refusal | None:
    if price == 0:
        return Refusal("bad_price", "Only a market order can go without a price.")
    if not 0 < price <= MAX_PRICE:
        return BAD_PRICE
    if not on_grid(price, book.nickel_quotes):
        step = format_price(mpv(price, book.nickel_quotes))
        return Refusal("bad_price", f"${format_price(price)} is not a multiple of ${step}.")
    return None


def _check_prices(book: Book, order: Order, price: i64) -> Refusal | None:
    if order.terms.type == MARKET:
        return Refusal("bad_price", "A market order takes no price.") if price else None
    why = _check_limit(book, price)
    if why is None and order.terms.type == MARKET_PEG:
        step = mpv(price, book.nickel_quotes)
        if order.offset < 0 or order.offset % step:
            return Refusal("bad_price", f"An offset is 0 or a multiple of ${format_price(step)}.")
    return why


def _check_modifiers(book: Book, order: Order, size: i64) -> Refusal | None:
    terms = order.terms
    if terms.conflict:
        return Refusal("bad_combination", terms.conflict)
    if terms.alo and terms.removes and not book.rules.mpl_removes_only_mpls:  # (d)(3)(E)(iii)
        return Refusal("bad_combination", "An MPL-ALO cannot have non_display_remove.")
    if terms.has_mts and not book.round_lot <= order.mts <= size:  # (i)(3)(A)
        text = f"The mts must be from a round lot of {book.round_lot} to the order's size."
        return Refusal("bad_mts", text)
    return None


def _check_offered(book: Book, terms: Terms) -> Refusal | None:
    if terms is DAY_LIMIT and book.rules.offers_limit_orders:
        return None
    for feature in terms.features:
        if feature in book.rules.not_offered:
            return Refusal("not_offered", f"The {book.rules.name} rulebook offers no {feature}.")
    if terms.type == TRACKING and book.group == 3:  # Rule 7.46E(f)(5)(H)
        return Refusal("not_offered", "Pilot group 3 has no Tracking Orders.")
    if terms.type == MARKET and terms.no_midpoint:
        return Refusal("bad_combination", "Only an order with a limit can have no_midpoint.")
    return None


def _check_session(book: Book, order: Order) -> Refusal | None:
    terms = order.terms
    if book.phase == "closed":
        text = "The exchange is closed."
    elif order.sessions != CORE and _is_core_only(book, terms):
        text = "This order is for the core session only."
    elif not order.sessions & book.sessions_left:
        text = "None of the order's sessions is still to come today."
    elif terms.ioc and not order.sessions & book.session:
        text = "An IOC must arrive during one of its sessions."
    elif terms.tif == ON_OPEN and book.session == CORE and book.halt is None:
        text = "The opening auction is over."
    elif terms.tif == ON_CLOSE and book.tape.endless_core:
        text = "There is no closing auction on the open clock."
    else:
        return None
    return Refusal("wrong_session", text)


def _check_halt(book: Book, order: Order) -> Refusal | None:
    if book.halt is not None and (order.terms.hidden or order.terms.ioc):
        return Refusal("halted", "A halted symbol takes only orders that can wait for an auction.")
    return None


def is_frozen(book: Book, order: Order) -> bool:
    """The last moments before an auction, for that auction's own orders."""
    if order.terms.tif == ON_OPEN:
        return book.opens - book.rules.open_freeze <= book.tape.now < book.opens
    if order.terms.tif == ON_CLOSE:
        return book.closes - book.rules.close_freeze <= book.tape.now < book.closes
    return False


def _check_freeze(book: Book, order: Order) -> Refusal | None:
    if not is_frozen(book, order):
        return None
    if order.terms.tif == ON_OPEN:
        return FROZEN
    if offsets_closing_imbalance(book, order):
        return None
    return Refusal(
        "auction_freeze", "An on-close order must now reduce the imbalance, not flip it."
    )


def _check_market(book: Book, order: Order) -> Refusal | None:
    terms, side = order.terms, order.side
    if terms.hidden:
        if lacks_reference(order):
            return Refusal("no_reference", "There is no quote to peg to.")
        if terms.ioc and not book.sound:  # (d)(3)(D)
            return Refusal("no_reference", "An MPL-IOC needs a two-sided, unlocked PBBO.")
    if not book.price_protection:
        return None
    if terms.type == MARKET:
        if side.other.pbb == ABSENT:
            return Refusal("no_reference", "A market order needs a quote on the other side.")
    elif order.limit > side.pbo() and order.limit >= protection_price(book, side):
        quote = format_price(unsigned(side.pbo()))
        return Refusal("price_protection", f"The limit is too far through the quote of ${quote}.")
    return None


def protection_price(book: Book, side: Side) -> i64:
    """The lowest price that is too far above the PBO. Rule 7.31E(a)(2)(B)"""
    if side.other.pbb == ABSENT:
        return UNBOUNDED
    rules, quote = book.rules, unsigned(side.pbo())
    if quote <= 25 * DOLLAR:
        percent = rules.protection_to_25
    else:
        percent = rules.protection_to_50 if quote <= 50 * DOLLAR else rules.protection_above_50
    return side.pbo() + max(rules.protection_minimum, quote * percent // 10_000)
