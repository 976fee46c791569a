"""A comparison of two rulebooks, set out as tables."""

from ops.replay.blotter import HORIZONS
from ops.replay.comparison import PEG_FILLS
from ops.replay.sheets import NOTHING, Sheet, cents, count
from ops.replay.summary import Figures

_TOTALS = {
    "Orders": "orders",
    "Orders rejected": "orders_rejected",
    "Trades": "trades",
    "Shares traded here": "volume",
    "Shares in auctions": "auction_volume",
    "Shares routed": "routed_volume",
    "Bid crumbled": "bid_crumbles",
    "Offer crumbled": "ask_crumbles",
    "LULD pauses": "pauses",
}
_PEG_LABELS = ("All", "Taking", "At the quote", "Inside, stable", "Inside, crumbling")


def sheets(figures: Figures) -> list[Sheet]:
    return [_totals(figures), _types(figures), _pegs(figures), _orders(figures)]


def _totals(figures: Figures) -> Sheet:
    a, b = figures["runs"]
    rows = [
        (label, count(a[key]), count(b[key]), f"{b[key] - a[key]:+,}" if a[key] != b[key] else "")
        for label, key in _TOTALS.items()
        if a[key] or b[key] or key in ("orders", "trades")
    ]
    if len(symbols := a["symbols"].keys() | b["symbols"].keys()) == 1:
        (sym,) = symbols
        for label, key in (("Opening price", "open"), ("Closing price", "close"), ("VWAP", "vwap")):
            first, second = (run["symbols"].get(sym, {}).get(key) for run in (a, b))
            if first or second:
                rows.append((label, first or NOTHING, second or NOTHING, ""))
    note = f"{figures['differing_orders']:,} of {a['orders']:,} orders fared differently."
    title = f"A is {a['rulebook']}, B is {b['rulebook']}"
    return Sheet(title, ("", "A", "B", "Change"), rows, note)


def _types(figures: Figures) -> Sheet:
    rows = []
    for name, differing in figures["differing_by_type"].items():
        kinds = [run["order_types"][name] for run in figures["runs"]]
        filled = [count(kind["volume"] + kind["routed_volume"]) for kind in kinds]
        markouts = [cents(kind["markout_1s_cents"]) for kind in kinds]
        rows.append((name, count(differing), *filled, *markouts))
    headings = ("Order type", "Differed", "Filled A", "Filled B", "1 s on A", "1 s on B")
    return Sheet("What changed, by order type", headings, rows)


def _pegs(figures: Figures) -> Sheet:
    rows = []
    for key, label in zip(PEG_FILLS, _PEG_LABELS, strict=True):
        groups = [run["discretionary_pegs"][key] for run in figures["runs"]]
        if any(group["fills"] for group in groups):
            for letter, group in zip("AB", groups, strict=True):
                sizes = count(group["fills"]), count(group["shares"])
                markouts = (_markout(group, horizon) for horizon in HORIZONS)
                rows.append((label if letter == "A" else "", letter, *sizes, *markouts))
    note = (
        "The gain against the away midpoint after each fill, in cents a share, with its standard "
        "error. A resting peg fills at the away quote or, mostly by its discretion, inside it. "
        "Crumbling means that either rulebook found the peg's side so at that instant."
    )
    headings = ("", "", "Fills", "Shares", "10 ms on", "1 s on")
    return Sheet("Discretionary Pegs, in the core session", headings, rows, note, text_columns=2)


def _markout(group: Figures, horizon: str) -> str:
    error = group[f"markout_{horizon}_error_cents"]
    return cents(group[f"markout_{horizon}_cents"]) + ("" if error is None else f" +/- {error:.2f}")


def _orders(figures: Figures) -> Sheet:
    rows = [
        (
            " ".join(filter(None, (order["sym"], order["mpid"], order["id"]))),
            f"{order['side']} {order['qty']:,} {order['type']}",
            *map(_outcome, order["outcomes"]),
        )
        for order in figures["differences"]
    ]
    cut = len(rows) < figures["differing_orders"]
    title = f"The {len(rows)} orders that differed most" if cut else "Orders that fared differently"
    return Sheet(title, ("Order", "", "A", "B"), rows, text_columns=4)


def _outcome(outcome: Figures) -> str:
    filled = f"{outcome['filled']:,} at {outcome['price']}" if outcome["filled"] else ""
    if not filled:
        return str(outcome["fate"])
    return filled if outcome["fate"] == "filled" else f"{filled}, {outcome['fate'].split(':')[0]}"
