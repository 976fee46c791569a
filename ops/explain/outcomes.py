"""Why an order traded, was cancelled, or was passed by."""

from dataclasses import dataclass

from ops.explain.looks import Look
from ops.explain.resting import PILOT, SHORT_SALES
from ops.explain.words import AUCTIONS, Reason, dollars, is_plain_alo, kind_of
from shards import terms
from shards.terms import Terms

ARRIVING = "matching.md#an-arriving-order"
SETTLING = "matching.md#after-every-command-and-timer"

_REJECTIONS = {
    "bad_mts": "7.31E(i)(3)(A)",
    "price_protection": "matching.md#price-protection",
    "wrong_session": "trading-day.md#sessions",
    "halted": "trading-day.md#halts-and-pauses",
    "auction_freeze": "trading-day.md#imbalance-and-freeze",
    "bad_combination": "orders.md#what-goes-with-what",
}


@dataclass(frozen=True)
class Scene:
    """One order in one step. Prices are signed for its side."""

    terms: Terms
    limit: int
    mts: int
    before: Look
    now: Look
    arriving: bool
    restricted: bool  # a short sale under the price test
    band: int


@dataclass(frozen=True)
class Party:
    """The order on the other side."""

    name: str
    terms: Terms
    arriving: bool


def rejection(order: Terms, reason: str) -> str:
    if reason == "no_reference" and order.pegged:
        return "7.31E(h)"
    if reason in ("no_reference", "bad_quantity") and order.type == terms.MPL and order.ioc:
        return "7.31E(d)(3)(D)"
    if reason in ("not_offered", "wrong_session") and order.type == terms.DISCRETIONARY_PEG:
        return "rulebooks.md#built-in"
    return _REJECTIONS.get(reason, "orders.md#why-an-order-is-rejected")


def _removal(order: Terms) -> str:
    paragraphs = {terms.MPL: "(d)(3)(F)", terms.NON_ROUTABLE: "(e)(1)(C)"}
    return "7.31E" + paragraphs.get(order.type, "(d)(2)(B)")


def trade(scene: Scene, other: Party, qty: int, price: int, took: bool) -> Reason:
    mine, theirs = scene.terms, other.terms
    fill = f"{qty:,} at {dollars(price)}"
    done = f"It takes {fill} from {other.name}" if took else f"{other.name} takes {fill} from it"
    taker, maker = (mine, theirs) if took else (theirs, mine)
    maker_arrives = other.arriving if took else scene.arriving
    if taker.removes and (maker.alo or maker_arrives):
        return Reason(f"{done}: Non-Display Remove makes the hidden order take.", _removal(taker))
    if mine.type == terms.DISCRETIONARY_PEG and price > max(scene.before.pbb, scene.now.pbb):
        how = "it arrives at the midpoint" if scene.arriving else "it uses its discretion"
        return Reason(f"{done}: {how}.", "7.31E(h)(3)")
    if theirs.type == terms.DISCRETIONARY_PEG and price < min(scene.before.pbo, scene.now.pbo):
        return Reason(f"{done}, a Discretionary Peg that comes to that price.", "7.31E(h)(3)")
    if maker.type == terms.TRACKING:
        return Reason(f"{done}: a Tracking Order fills one that would route.", "7.31E(d)(4)")
    if not (scene.arriving or other.arriving):
        source = "7.31E(d)(3)(B)" if mine.type == theirs.type == terms.MPL else SETTLING
        return Reason(
            f"{done}: both were resting, and the market has brought them together.", source
        )
    if took and mine.alo:
        source = "7.31E(d)(3)(E)(i)" if mine.type == terms.MPL else "7.31E(e)(2)(A)"
        return Reason(f"{done}: an ALO takes when it gets a better price than its own.", source)
    if took and mine.iso and price > scene.before.away_offer:
        return Reason(f"{done}: an ISO trades through the away quote.", kind_of(mine).source)
    if terms.MPL in (mine.type, theirs.type):
        return Reason(f"{done}, at the resting order's working price.", "7.31E(d)(3)(C)")
    return Reason(f"{done}, at the resting order's working price.", "matching.md#rank")


def auction_trade(auction: str, other: Party, qty: int, price: int) -> Reason:
    name, source = AUCTIONS[auction]
    return Reason(f"It trades {qty:,} at {dollars(price)} with {other.name} in {name}.", source)


def route(venue: str, qty: int, price: int) -> Reason:
    text = f"It routes {qty:,} to {venue}, filled at {dollars(price)}: that is the best price left."
    return Reason(text, ARRIVING)


def cancellation(scene: Scene, qty: int, reason: str, filled: int, auction: str) -> Reason:
    """`filled` is what it has traded in this step, and `auction` the one that has just run."""
    order, words = scene.terms, scene.before.words
    reprice = "7.31E(e)(2)" if order.alo else "7.31E(e)(1)(A)(i)"
    pegged_to = words.pbo if order.type == terms.MARKET_PEG else words.pbb
    if reason == "unfilled":
        why = _why_unfilled(scene, filled, auction)
    else:
        why = {
            "requested": Reason("its owner asked", kind_of(order).source),
            "would_reprice": Reason(
                "it would be displayed at a price other than its limit", reprice
            ),
            "self_trade": Reason("it would trade with its own firm", "7.31E(i)(2)"),
            "below_mts": Reason(f"that is under its minimum of {scene.mts:,}", "7.31E(i)(3)(F)"),
            "no_reference": Reason(f"there is no {pegged_to} to peg to", "7.31E(h)"),
            "halted": Reason("the symbol is halted", "trading-day.md#halts-and-pauses"),
            "expired": Reason("its last session is over", "trading-day.md#sessions"),
        }[reason]
    return Reason(f"{qty:,} are cancelled: {why.text}.", why.source)


def _why_unfilled(scene: Scene, filled: int, auction: str) -> Reason:
    order, before, words = scene.terms, scene.before, scene.before.words
    if auction:
        return Reason(f"{AUCTIONS[auction].text} did not fill them", "trading-day.md#auctions")
    if scene.mts and not filled:
        return Reason(f"its minimum of {scene.mts:,} cannot be met", "7.31E(i)(3)(D)")
    if scene.restricted and scene.limit >= before.pbo:
        return Reason("a short sale may not trade at or under the PBB", SHORT_SALES)
    if scene.limit > scene.band:
        return Reason(f"no more could trade inside the {words.upper} band", "7.11E(a)(5)")
    if order.type == terms.MARKET:
        return Reason("no more could trade within price protection", "orders.md#market")
    source = kind_of(order).source
    if order.type == terms.MPL:
        return Reason(
            "no more could trade at the midpoint or better, and an IOC cannot rest", source
        )
    if not (order.routes or order.iso) and scene.limit >= before.away_offer:
        away = f"the away {words.offer} of {dollars(before.away_offer)}"
        return Reason(f"it can neither route to {away} nor trade through it", source)
    return Reason("no more could trade within its limit, and an IOC cannot rest", source)


def passed_by(scene: Scene, other: Party, price: int, leaves: int) -> Reason | None:
    """Why an arriving order that would go to `price`, with shares to spare, did not trade."""
    why = _obstacle(scene, other.terms, price, leaves)
    return why and Reason(f"{other.name} does not trade with it: {why.text}.", why.source)


def _obstacle(scene: Scene, theirs: Terms, price: int, leaves: int) -> Reason | None:
    mine, before, words = scene.terms, scene.before, scene.before.words
    if price > max(before.working, before.stretch):
        return None
    if price > before.working and before.crumbling:
        return Reason(f"it has no discretion while the {words.bid} crumbles", "7.31E(h)(3)(C)")
    if leaves < scene.mts:
        return Reason(f"{leaves:,} are under its minimum of {scene.mts:,}", "7.31E(i)(3)(E)(i)")
    if scene.mts and before.shown_below:
        return Reason(f"a {words.sell} is displayed {words.below} it", "7.31E(i)(3)(E)(iii)")
    if scene.mts and before.shown_at and before.trade_at:
        return Reason(f"a {words.sell} is displayed at its price", "7.46E(f)(5)(I)")
    if mine.type == terms.MPL:
        if theirs.no_midpoint:
            return Reason("that order has No Midpoint Execution", "7.31E(d)(3)(C)")
        if is_plain_alo(theirs) and before.working == before.midpoint:
            return Reason("an ALO does not trigger an MPL at the midpoint", "7.31E(e)(2)(F)")
        if mine.alo and before.shown_at:
            return Reason(f"a {words.sell} is displayed at its price", "7.31E(d)(3)(E)(ii)")
    if mine.type == terms.TRACKING:
        return Reason("it trades only to fill, whole, an order about to route", "7.31E(d)(4)")
    if theirs.alo and price >= before.working:
        return Reason("an ALO takes only at a better price than its own", kind_of(theirs).source)
    if theirs.has_mts:
        return Reason("that order's minimum trade size is not met", "7.31E(i)(3)(B)")
    if before.working < before.away_bid and not (theirs.routes or theirs.iso):
        text = f"that would trade through the away {words.bid} of {dollars(before.away_bid)}"
        return Reason(text, ARRIVING)
    if before.trade_at and before.working == before.away_bid:
        return Reason("under trade-at only displayed orders trade at a venue's price", PILOT)
    return None
