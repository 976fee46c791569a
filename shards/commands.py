"""Commands as they travel and are journalled: flat tuples that begin `(kind, t, sym)`.

A `t` of 0 is the time of the command before. A price of 0 is no price. These layouts are a
stored format: add kinds and trailing fields, and never move or renumber one.
"""

from collections.abc import Sequence
from typing import Any, Final

from shards.errors import InputError

Command = tuple[Any, ...]

ORDER: Final = 0
CANCEL: Final = 1
REPLACE: Final = 2
QUOTE: Final = 3
PRINT: Final = 4
BANDS: Final = 5
SYMBOL: Final = 6
HALT: Final = 7
RESUME: Final = 8
SSR: Final = 9
BOOK: Final = 10
MWCB: Final = 11  # this and CLOCK are market-wide: `sym` is empty, and every shard gets them
CLOCK: Final = 12
NAMES: Final = (
    *("order", "cancel", "replace", "quote", "print", "bands", "symbol"),
    *("halt", "resume", "ssr", "book", "mwcb", "clock"),
)

BUY: Final = 0
SELL: Final = 1
SHORT: Final = 2
SHORT_EXEMPT: Final = 3
SIDES: Final = ("buy", "sell", "short", "short_exempt")

TYPES: Final = (
    *("limit", "market", "inside_limit", "non_routable", "non_displayed", "mpl", "tracking"),
    *("primary_peg", "market_peg", "discretionary_peg", "iso", "trade_at_iso"),
)
TIFS: Final = ("day", "ioc", "routable_ioc", "open", "close")
STP_MODES: Final = ("", "newest", "oldest", "decrement", "both")
MTS_MODES: Final = ("", "aggregate", "each")
SESSIONS: Final = ("early", "core", "late")
GROUPS: Final = ("control", "g1", "g2", "g3")
HALT_REASONS: Final = ("regulatory", "luld")

# An order's `style` packs its words and switches into one integer; 0 is a Day limit order.
TIF_SHIFT: Final = 4
STP_SHIFT: Final = 7
MTS_MODE_SHIFT: Final = 10
SESSIONS_SHIFT: Final = 12
ALO: Final = 1 << 15
NON_DISPLAY_REMOVE: Final = 1 << 16
CANCEL_IF_REPRICED: Final = 1 << 17
NO_MIDPOINT: Final = 1 << 18
HAS_DISPLAY: Final = 1 << 19
HAS_MTS: Final = 1 << 20
HAS_OFFSET: Final = 1 << 21
HAS_AMOUNTS: Final = HAS_DISPLAY | HAS_MTS | HAS_OFFSET

UNCHANGED: Final = -2  # a `replace` leaves this field as it is

# What a print is to the LULD Plan. The book treats them alike.
REGULAR_PRINT: Final = 0
OPENING_PRINT: Final = 1  # the listing market's opening or re-opening auction


def choice(field: str, word: str, words: tuple[str, ...]) -> int:
    if word not in words:
        known = ", ".join(known for known in words if known)
        raise InputError(f"unknown {field} {word[:40]!r}: use one of {known}")
    return words.index(word)


def order(
    sym: str,
    id: str,
    side: int,
    qty: int,
    price: int = 0,
    *,
    t: int = 0,
    mpid: str = "",
    type: str = "limit",
    tif: str = "day",
    alo: bool = False,
    display: int | None = None,
    non_display_remove: bool = False,
    cancel_if_repriced: bool = False,
    no_midpoint: bool = False,
    mts: int | None = None,
    mts_mode: str = "",
    stp: str = "",
    offset: int | None = None,
    sessions: Sequence[str] = (),
) -> Command:
    """`(ORDER, t, sym, mpid, id, side, qty, price, style)`, then `display, mts, offset` if any."""
    style = choice("type", type, TYPES) | choice("tif", tif, TIFS) << TIF_SHIFT
    style |= choice("stp", stp, STP_MODES) << STP_SHIFT
    style |= choice("mts_mode", mts_mode, MTS_MODES) << MTS_MODE_SHIFT
    for session in sessions:
        style |= 1 << choice("session", session, SESSIONS) << SESSIONS_SHIFT
    style |= (ALO if alo else 0) | (NON_DISPLAY_REMOVE if non_display_remove else 0)
    style |= (CANCEL_IF_REPRICED if cancel_if_repriced else 0) | (NO_MIDPOINT if no_midpoint else 0)
    style |= (0 if display is None else HAS_DISPLAY) | (0 if mts is None else HAS_MTS)
    style |= 0 if offset is None else HAS_OFFSET
    if style & HAS_AMOUNTS:
        return (
            ORDER,
            t,
            sym,
            mpid,
            id,
            side,
            qty,
            price,
            style,
            display or 0,
            mts or 0,
            offset or 0,
        )
    return (ORDER, t, sym, mpid, id, side, qty, price, style)


def cancel(sym: str, id: str, *, t: int = 0, mpid: str = "") -> Command:
    return (CANCEL, t, sym, mpid, id)


def replace(
    sym: str,
    id: str,
    qty: int = UNCHANGED,
    price: int = UNCHANGED,
    *,
    t: int = 0,
    mpid: str = "",
    requeue: bool = False,
) -> Command:
    """With `requeue`, `qty` does not count past fills, and the order always loses its place."""
    return (REPLACE, t, sym, mpid, id, qty, price, requeue)


def quote(
    sym: str, venue: str, bid: int, bid_qty: int, ask: int, ask_qty: int, *, t: int = 0
) -> Command:
    return (QUOTE, t, sym, venue, bid, bid_qty, ask, ask_qty)


def tape_print(sym: str, price: int, qty: int, *, t: int = 0, role: int = REGULAR_PRINT) -> Command:
    """A trade on the consolidated tape that may set the last sale."""
    return (PRINT, t, sym, price, qty, role)


def bands(sym: str, lower: int, upper: int, *, t: int = 0, computed: bool = False) -> Command:
    """`computed` marks the feed handler's bands, which yield to a user's and to a limit state."""
    return (BANDS, t, sym, lower, upper, computed)


def symbol(
    sym: str,
    *,
    t: int = 0,
    prev_close: int = 0,
    group: str = "control",
    round_lot: int = 100,
    median_spread: int = 0,
    rulebook: str = "american",
    price_protection: bool = True,
    tier: int = 0,
) -> Command:
    """`rulebook` is a built-in name, or a user's rulebook as `rulebook.compile_toml` gives it."""
    pilot_group = choice("group", group, GROUPS)
    return (
        *(SYMBOL, t, sym, prev_close, pilot_group, round_lot, median_spread),
        *(rulebook, price_protection, tier),
    )


def halt(sym: str, reason: str = "regulatory", *, t: int = 0, reopens: int = 0) -> Command:
    """`reopens` gives a LULD pause a re-opening time other than the rule's five minutes on."""
    return (HALT, t, sym, HALT_REASONS[choice("reason", reason, HALT_REASONS)], reopens)


def resume(sym: str, *, t: int = 0) -> Command:
    return (RESUME, t, sym)


def ssr(sym: str, on: bool, *, t: int = 0) -> Command:
    return (SSR, t, sym, on)


def book(sym: str, *, t: int = 0, depth: int = 0) -> Command:
    """`depth` keeps each list of the answer to so many pieces; 0 is all."""
    return (BOOK, t, sym, depth)


def mwcb(level: int, *, t: int = 0) -> Command:
    return (MWCB, t, "", level)


def clock(t: int) -> Command:
    return (CLOCK, t, "")
