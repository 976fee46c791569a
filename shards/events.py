"""Events as they travel and are stored: tuples that begin `(kind, sym, seq, t)`.

FIELDS names what follows. A price of 0 is no price. These layouts are a stored format: add
kinds and trailing fields, and never move or renumber one.
"""

from typing import Any, Final

from shards.prices import format_price
from shards.times import format_time

Event = tuple[Any, ...]

ACCEPTED: Final = 0
REPLACED: Final = 1
REJECTED: Final = 2
TRADE: Final = 3
ROUTED: Final = 4
CANCELLED: Final = 5
REPRICED: Final = 6
STATE: Final = 7
CRUMBLING: Final = 8
BANDS: Final = 9
IMBALANCE: Final = 10
AUCTION: Final = 11
BOOK: Final = 12
FAULT: Final = 13

FIELDS: Final[dict[str, tuple[str, ...]]] = {
    "accepted": ("mpid", "id"),
    "replaced": ("mpid", "id", "leaves", "price"),
    "rejected": ("mpid", "id", "reason", "text", "cmd"),
    "trade": ("price", "qty", "buy_mpid", "buy", "sell_mpid", "sell", "taker"),
    "routed": ("mpid", "id", "venue", "price", "qty"),
    "cancelled": ("mpid", "id", "qty", "reason"),
    "repriced": ("mpid", "id", "display"),
    "state": ("state",),
    "crumbling": ("side",),
    "bands": ("lower", "upper"),
    "imbalance": ("auction", "price", "matched", "imbalance", "market_imbalance", "side"),
    "auction": ("auction", "price", "qty", "lower", "upper"),
    "book": ("state", "pbb", "pbo", "bids", "asks", "waiting"),
    "fault": ("text",),
}
NAMES: Final = tuple(FIELDS)

# The rows of a `book` event's lists.
PIECE_FIELDS: Final = ("mpid", "id", "qty", "working", "display", "priority")
WAITING_FIELDS: Final = ("mpid", "id", "side", "qty", "price")

_PRICES: Final = frozenset(("price", "display", "lower", "upper", "pbb", "pbo", "working"))
_NULL_IF_EMPTY: Final = frozenset(("mpid", "id", "buy_mpid", "sell_mpid"))


def render(event: Event) -> dict[str, Any]:
    """The event as users see it, ready for JSON."""
    name: str = NAMES[event[0]]
    shown: dict[str, Any] = {
        "event": name,
        "sym": event[1],
        "seq": event[2],
        "t": format_time(event[3]),
    }
    _fill(shown, FIELDS[name], event[4:])
    if event[0] == BOOK:
        for key in ("bids", "asks", "waiting"):
            fields = WAITING_FIELDS if key == "waiting" else PIECE_FIELDS
            shown[key] = [_fill({}, fields, row) for row in shown[key]]
    return shown


def _fill(shown: dict[str, Any], fields: tuple[str, ...], values: Any) -> dict[str, Any]:
    for index, field in enumerate(fields):
        value = values[index]
        if field in _PRICES:
            value = format_price(value) if value else None
        elif field in _NULL_IF_EMPTY:
            value = value or None
        shown[field] = value
    return shown
