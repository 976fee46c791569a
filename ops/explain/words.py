"""The vocabulary of an explanation, and where each kind of order's rule is written."""

from typing import NamedTuple

from shards import commands, terms
from shards.grid import unsigned
from shards.prices import format_price
from shards.terms import Terms


class Reason(NamedTuple):
    """Some words, and the paragraph of a rule or the section of the manual behind them."""

    text: str
    source: str


class Words(NamedTuple):
    """What changes in a sentence between a buy and a sell."""

    bid: str
    offer: str
    pbb: str
    pbo: str
    below: str
    upper: str
    sell: str


BUYER = Words("bid", "offer", "PBB", "PBO", "below", "upper", "sell")
SELLER = Words("offer", "bid", "PBO", "PBB", "above", "lower", "buy")

_KINDS = {
    terms.LIMIT: Reason("limit order", "orders.md#limit"),
    terms.MARKET: Reason("market order", "orders.md#market"),
    terms.INSIDE_LIMIT: Reason("Inside Limit Order", "orders.md#inside-limit"),
    terms.NON_ROUTABLE: Reason("Non-Routable order", "7.31E(e)(1)"),
    terms.NON_DISPLAYED: Reason("Non-Displayed order", "7.31E(d)(2)"),
    terms.MPL: Reason("MPL", "7.31E(d)(3)"),
    terms.TRACKING: Reason("Tracking Order", "7.31E(d)(4)"),
    terms.PRIMARY_PEG: Reason("Primary Peg", "7.31E(h)(2)"),
    terms.MARKET_PEG: Reason("Market Peg", "7.31E(h)"),
    terms.DISCRETIONARY_PEG: Reason("Discretionary Peg", "7.31E(h)(3)"),
    terms.ISO: Reason("ISO", "7.31E(e)(3)"),
    terms.TRADE_AT_ISO: Reason("Trade-at ISO", "7.46E(f)(1)(A)"),
}
_ALOS = {
    terms.MPL: Reason("MPL-ALO", "7.31E(d)(3)(E)"),
    terms.ISO: Reason("Day ISO ALO", "7.31E(e)(3)(D)"),
    terms.NON_DISPLAYED: Reason("non-displayed ALO", "7.31E(e)(2)"),
}
AUCTIONS = {
    "open": Reason("the opening auction", "7.35E(c)"),
    "close": Reason("the closing auction", "7.35E(d)"),
    "halt": Reason("the halt auction", "7.35E(e)"),
}


def kind_of(order: Terms) -> Reason:
    if order.alo:
        return _ALOS.get(order.type, Reason("ALO", "7.31E(e)(2)"))
    if order.reserve:
        return Reason("Reserve Order", "7.31E(d)(1)")
    name, source = _KINDS[order.type]
    if order.auction_only:
        return Reason(f"on-{commands.TIFS[order.tif]} {name}", "7.35E(a)")
    if order.tif == terms.ROUTABLE_IOC:
        return Reason("Routable IOC", "7.31E(b)(2)(B)")
    if order.ioc and order.type != terms.TRADE_AT_ISO:
        return Reason(f"IOC {name}", "7.31E(b)(2)(A)" if order.type == terms.LIMIT else source)
    return Reason(name, source)


def is_plain_alo(order: Terms) -> bool:
    return order.alo and order.type != terms.MPL


def dollars(signed: int) -> str:
    return format_price(unsigned(signed)) if unsigned(signed) else "-"
