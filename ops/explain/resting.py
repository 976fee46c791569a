"""Why an order rests where it does, or waits."""

from ops.explain.looks import Look, Place
from ops.explain.words import AUCTIONS, Reason, dollars, is_plain_alo, kind_of
from shards import commands, terms
from shards.book import Book
from shards.grid import ABSENT, below
from shards.orders import Order, Piece
from shards.pricing import cap, is_held, permitted_price, tradable

PILOT = "matching.md#tick-size-pilot"
SHORT_SALES = "Regulation SHO Rule 201"


def changes(book: Book, order: Order, before: Look, now: Look) -> list[Reason]:
    """What is new about the order's place. `before` has no pieces if it has just come."""
    pieces = order.pieces()
    if not any(place.can_trade for place in now.places.values()):
        return [why_it_waits(book, order, now)]
    found = []
    for piece in pieces:
        place, was = now.places[id(piece)], before.places.get(id(piece))
        if was is None or was[:4] != place[:4] or place.through_away > was.through_away:
            why = _why_that_price(book, order, piece, now, was)
            text = f"{_subject(order, piece, before, was)} {_prices(place, was)}: {why.text}."
            found.append(Reason(text, why.source))
    return found


def _subject(order: Order, piece: Piece, before: Look, was: Place | None) -> str:
    if not order.terms.reserve:
        return "It" if was else f"{piece.qty:,} rest. It"
    if piece is order:
        return f"Its reserve of {piece.qty:,}"
    if was is None and before.places:
        return f"A new slice of {piece.qty:,} joins the back of the queue. It"
    return f"Its slice of {piece.qty:,}"


def _prices(place: Place, was: Place | None) -> str:
    verb = "works"
    if was is not None:
        verb = "now works" if was.working != place.working else "still works"
        verb = verb if was.can_trade else "can trade again, and works"
    if place.display == ABSENT:
        shown = "hidden"
    else:
        shown = "displayed" if place.priority == 2 else f"displayed at {dollars(place.display)}"
    return f"{verb} at {dollars(place.working)}, {shown}, priority {place.priority}"


def why_it_waits(book: Book, order: Order, now: Look) -> Reason:
    kind, words = order.terms.type, now.words
    if book.halt is not None and order.terms.tif != terms.ON_CLOSE and not order.terms.hidden:
        return Reason(f"It waits for the re-opening: the symbol is {book.state}.", "7.35E(e)")
    if order.terms.auction_only or kind == terms.MARKET:
        auction = AUCTIONS["close" if order.terms.tif == terms.ON_CLOSE else "open"]
        return Reason(f"It waits for {auction.text}.", auction.source)
    if not order.pieces():
        coming = int(order.sessions & book.sessions_left)
        session = commands.SESSIONS[(coming & -coming).bit_length() - 1]
        return Reason(f"It waits for the {session} session.", "trading-day.md#sessions")
    if book.locked:
        source = {terms.MPL: "7.31E(d)(3)(B)", terms.TRACKING: "7.31E(d)(4)"}.get(kind, "7.31E(h)")
        return Reason("It waits: the PBBO is locked or crossed.", source)
    if kind == terms.TRACKING:
        return Reason(f"It waits: there is no {words.pbb} within its limit.", "7.31E(d)(4)")
    if not book.sound:
        return Reason("It waits: the PBBO lacks a side.", "7.31E(d)(3)(B)")
    if now.midpoint > order.limit:
        return Reason("It waits: the midpoint is past its limit.", "7.31E(d)(3)(A)")
    return Reason(f"It waits: the midpoint is past the {words.upper} band.", "7.11E(a)(5)(F)")


def _why_that_price(book: Book, order: Order, piece: Piece, now: Look, was: Place | None) -> Reason:
    side, words = order.side, now.words
    if piece.display >= now.away_offer:
        away = f"the away {words.offer} of {dollars(now.away_offer)}"
        if was is None and order.terms.iso:
            return Reason(f"an ISO may lock or cross {away}", kind_of(order.terms).source)
        return Reason(f"it stands its ground against {away}", "7.31E(e)(1)(A)(ii)(c)")
    if order.terms.type == terms.MPL and piece.working == now.midpoint:
        return Reason("that is the midpoint", "7.31E(d)(3)")
    if piece.working == order.limit and piece.display in (ABSENT, order.limit):
        return _at_its_limit(order, now, was)
    if piece.working == side.band and piece.display in (ABSENT, side.band):
        return Reason(f"the {words.upper} band holds it there", "7.11E(a)(5)")
    limit = cap(book, order, piece.display)
    if piece.working == limit and piece.display in (ABSENT, limit):
        if limit == permitted_price(book, side):
            return Reason("a short sale must stay one MPV above the PBB", SHORT_SALES)
        return Reason("a short sale may stay where it was displayed", SHORT_SALES)
    if is_plain_alo(order.terms) and is_held(book, order, limit, now.away_offer):
        source = "7.31E(e)(3)(D)(ii)" if order.terms.iso else "7.31E(e)(2)(B)(i)"
        return Reason(f"it must not lock the {words.sell} displayed at {dollars(limit)}", source)
    if order.terms.pegged or order.terms.type == terms.TRACKING:
        return _pegged(book, order, piece, now)
    return _at_the_away_offer(book, order, piece, now, was)


def _at_its_limit(order: Order, now: Look, was: Place | None) -> Reason:
    if is_plain_alo(order.terms) and order.side.other.ladder.first_hidden_at(-order.limit):
        text = f"that is its limit, and it may lock a hidden {now.words.sell}"
        return Reason(text, "7.31E(e)(2)(C)")
    if was is not None and was.display not in (ABSENT, order.limit):
        source = "7.31E(e)(2)(E)" if order.terms.alo else "7.31E(e)(1)(A)(ii)(d)"
        return Reason("nothing keeps it from its limit any more", source)
    return Reason("that is its limit", kind_of(order.terms).source)


def _pegged(book: Book, order: Order, piece: Piece, now: Look) -> Reason:
    quote, name = now.pbb, now.words.pbb
    if order.terms.type == terms.MARKET_PEG:
        quote, name = now.pbo - order.offset, now.words.pbo
        name += f", offset by {dollars(order.offset)}" if order.offset else ""
    if piece.working == quote:
        return Reason(f"that is the {name}", kind_of(order.terms).source)
    return Reason(f"that is as near to the {name} as Pilot group {book.group} allows", PILOT)


def _at_the_away_offer(
    book: Book, order: Order, piece: Piece, now: Look, was: Place | None
) -> Reason:
    away = f"the away {now.words.offer} of {dollars(now.away_offer)}"
    if book.trade_at and piece.working == below(now.away_offer, True):
        return Reason(f"under trade-at it rests one MPV {now.words.below} {away}", PILOT)
    if piece.working != now.away_offer == tradable(book, now.away_offer):
        return Reason("it is held where it was", kind_of(order.terms).source)
    if piece.display == ABSENT:
        source = "7.31E(e)(2)(E)(ii)" if order.terms.alo else "7.31E(d)(2)(A)"
        return Reason(f"it cannot work past {away}", source)
    if was is not None and was.can_trade and piece.display < was.display <= order.side.band:
        return Reason(f"an odd lot cannot stay through {away}", "orders.md#non-routable")
    source = "7.31E(e)(1)(A)(ii)(a)" if was is None else "7.31E(e)(1)(A)(ii)(b)"
    return Reason(
        f"it may not be displayed locking or crossing {away}",
        "7.31E(e)(2)(B)(ii)" if order.terms.alo else source,
    )
