"""An order's terms: its type and modifiers, and what follows from them alone."""

from typing import Final

from mypy_extensions import i64

from shards import commands

# In the order of `commands.TYPES`, `TIFS`, `STP_MODES` and `MTS_MODES`.
LIMIT: Final = 0
MARKET: Final = 1
INSIDE_LIMIT: Final = 2
NON_ROUTABLE: Final = 3
NON_DISPLAYED: Final = 4
MPL: Final = 5
TRACKING: Final = 6
PRIMARY_PEG: Final = 7
MARKET_PEG: Final = 8
DISCRETIONARY_PEG: Final = 9
ISO: Final = 10
TRADE_AT_ISO: Final = 11

DAY: Final = 0
IOC: Final = 1
ROUTABLE_IOC: Final = 2
ON_OPEN: Final = 3
ON_CLOSE: Final = 4

CANCEL_NEWEST: Final = 1
CANCEL_OLDEST: Final = 2
DECREMENT: Final = 3
CANCEL_BOTH: Final = 4

EACH: Final = 2

# Sessions are bits, so that an order can name several.
EARLY: Final = 1
CORE: Final[i64] = 2
LATE: Final = 4


class Terms:
    """Worked out once for each `style` and shared by all orders that have it."""

    def __init__(self, style: i64) -> None:
        self.style = style
        self.type: i64 = style & 15
        self.tif: i64 = style >> commands.TIF_SHIFT & 7
        self.stp: i64 = style >> commands.STP_SHIFT & 7
        self.mts_mode: i64 = style >> commands.MTS_MODE_SHIFT & 3
        self.sessions: i64 = style >> commands.SESSIONS_SHIFT & 7
        self.alo = style & commands.ALO != 0
        self.removes = style & commands.NON_DISPLAY_REMOVE != 0
        self.cancel_if_repriced = style & commands.CANCEL_IF_REPRICED != 0
        self.no_midpoint = style & commands.NO_MIDPOINT != 0
        self.reserve = style & commands.HAS_DISPLAY != 0
        self.has_mts = style & commands.HAS_MTS != 0
        self.has_offset = style & commands.HAS_OFFSET != 0

        kind, tif = self.type, self.tif
        self.ioc = tif in (IOC, ROUTABLE_IOC)
        self.auction_only = tif in (ON_OPEN, ON_CLOSE)
        self.iso = kind in (ISO, TRADE_AT_ISO)
        self.pegged = kind in (PRIMARY_PEG, MARKET_PEG, DISCRETIONARY_PEG)
        self.hidden = self.pegged or kind in (NON_DISPLAYED, MPL, TRACKING)
        self.displayed = tif == DAY and kind in (LIMIT, INSIDE_LIMIT, NON_ROUTABLE, ISO)
        self.routes = kind in (LIMIT, INSIDE_LIMIT, MARKET) and tif != IOC and not self.alo
        self.rests = not self.ioc and kind != MARKET

        self.conflict = _conflict(self)
        self.features = _features(self)


def _conflict(terms: Terms) -> str:
    """Why the terms do not go together, or nothing. Our reading of Rule 7.31-E, Commentary .01."""
    kind, day = terms.type, terms.tif == DAY
    name = f"type {commands.TYPES[kind]} with tif {commands.TIFS[terms.tif]}"
    if terms.tif == IOC:
        allowed = kind in (LIMIT, NON_ROUTABLE, MPL, ISO, TRADE_AT_ISO)
    elif terms.tif == ROUTABLE_IOC:
        allowed = kind == LIMIT
    else:
        allowed = kind != TRADE_AT_ISO if day else kind in (LIMIT, MARKET)
    if not allowed:
        return f"There is no order of {name}."
    if terms.alo and (terms.reserve or (terms.removes and kind != MPL)):
        return "An ALO cannot have display or non_display_remove."  # (d)(1)(C)
    if terms.reserve and terms.removes:
        return "A Reserve Order cannot have non_display_remove."
    if terms.mts_mode and not terms.has_mts:
        return "There is an mts_mode but no mts."
    if terms.mts_mode == EACH and kind == LIMIT:
        return "A Limit IOC can meet its mts only in the aggregate."  # (i)(3)(B)(ii)
    misfit = _misfit(terms)
    return f"The field {misfit} does not go with {name}." if misfit else ""


def _misfit(terms: Terms) -> str:
    kind, day = terms.type, terms.tif == DAY
    if terms.alo and not (day and kind in (LIMIT, NON_ROUTABLE, NON_DISPLAYED, MPL, ISO)):
        return "alo"
    if terms.reserve and not (day and kind in (LIMIT, INSIDE_LIMIT, NON_ROUTABLE)):
        return "display"
    if terms.removes and not (day and kind in (NON_DISPLAYED, NON_ROUTABLE, MPL)):
        return "non_display_remove"
    if terms.cancel_if_repriced and not terms.displayed:
        return "cancel_if_repriced"
    if terms.no_midpoint and terms.auction_only:
        return "no_midpoint"
    if terms.has_offset and kind != MARKET_PEG:
        return "offset"  # (h)(2)
    takes_mts = kind in (MPL, TRACKING, PRIMARY_PEG, DISCRETIONARY_PEG)
    if terms.has_mts and not (takes_mts or (kind == LIMIT and terms.tif == IOC)):
        return "mts"  # (i)(3)
    return ""


def _features(terms: Terms) -> list[str]:
    """The words under which a rulebook's `not_offered` can refuse these terms."""
    features: list[str] = [commands.TYPES[terms.type]]
    if terms.type == ISO and terms.tif == DAY:
        features.append("day_iso")
    if terms.type == NON_DISPLAYED and terms.alo:
        features.append("non_displayed_alo")
    if terms.cancel_if_repriced:
        features.append("cancel_if_repriced")
    if terms.no_midpoint and terms.type != TRADE_AT_ISO:  # Rule 7.46E(f)(1)(A)
        features.append("no_midpoint")
    return features


_known: Final[dict[int, Terms]] = {}  # bounded, since a style has only 22 bits
DAY_LIMIT: Final = Terms(0)


def terms_of(style: i64) -> Terms:
    if style == 0:
        return DAY_LIMIT
    terms = _known.get(style)
    if terms is None:
        terms = _known[style] = Terms(style)
    return terms
