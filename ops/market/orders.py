"""A valid order of each type and modifier, made up around a given quote."""

from typing import Any, Final

from librt.random import Random

from ops.market.chance import Lottery
from shards import commands
from shards.commands import BUY, ORDER, SELL, SHORT, SHORT_EXEMPT, Command
from shards.prices import CENT, DOLLAR, NICKEL, SUBPENNY

# Where a buy's limit goes.
BEHIND: Final = 0  # at the bid or a few ticks under it
INSIDE: Final = 1  # from the bid to just under the offer
ACROSS: Final = 2  # at the offer or a tick over it
AROUND: Final = 3  # from the bid to a tick over the offer, for an order that the quote prices
NO_PRICE: Final = 4

FIRMS: Final = ("ALFA", "BRVO", "CHLY", "DLTA", "ECHO", "FXTR", "GOLF", "HTEL")
_LOTS: Final = (1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 3, 3, 5, 5, 10)
_SELLS: Final = (SELL, SELL, SELL, SELL, SHORT, SHORT, SHORT, SHORT_EXEMPT)


class Kind:
    """One valid combination of type, time in force and modifiers."""

    def __init__(self, place: int, **terms: Any) -> None:
        self.place = place
        self.style: int = commands.order("", "", BUY, 0, **terms)[8]
        order_type, tif = terms.get("type", "limit"), terms.get("tif", "day")
        self.is_tracking: bool = order_type == "tracking"
        self.is_pegged: bool = order_type.endswith("_peg")
        self.is_plain: bool = order_type == "limit" and "mts" not in terms and tif == "day"
        self.rests: bool = tif == "day" and order_type != "market" and place != ACROSS


# `display`, `mts` and `offset` only mark the field as present: each order gets its own amount.
KINDS: Final[dict[str, Kind]] = {
    "limit": Kind(BEHIND),
    "limit_alo": Kind(BEHIND, alo=True),
    "limit_ioc": Kind(ACROSS, tif="ioc"),
    "limit_ioc_mts": Kind(ACROSS, tif="ioc", mts=0),
    "limit_marketable": Kind(ACROSS),
    "limit_routable_ioc": Kind(ACROSS, tif="routable_ioc"),
    "limit_stp_newest": Kind(INSIDE, stp="newest"),
    "limit_stp_oldest": Kind(INSIDE, stp="oldest"),
    "limit_stp_decrement": Kind(ACROSS, tif="ioc", stp="decrement"),
    "limit_stp_both": Kind(ACROSS, tif="ioc", stp="both"),
    "limit_cancel_if_repriced": Kind(BEHIND, cancel_if_repriced=True),
    "limit_all_sessions": Kind(BEHIND, sessions=("early", "core", "late")),
    "reserve": Kind(BEHIND, display=0),
    "market": Kind(NO_PRICE, type="market"),
    "inside_limit": Kind(BEHIND, type="inside_limit"),
    "non_routable": Kind(BEHIND, type="non_routable"),
    "non_routable_remove": Kind(BEHIND, type="non_routable", non_display_remove=True),
    "non_displayed": Kind(BEHIND, type="non_displayed"),
    "non_displayed_alo": Kind(BEHIND, type="non_displayed", alo=True),
    "non_displayed_remove": Kind(INSIDE, type="non_displayed", non_display_remove=True),
    "mpl": Kind(AROUND, type="mpl"),
    "mpl_alo": Kind(AROUND, type="mpl", alo=True),
    "mpl_ioc": Kind(ACROSS, type="mpl", tif="ioc"),
    "mpl_mts": Kind(AROUND, type="mpl", mts=0, mts_mode="each"),
    "tracking": Kind(INSIDE, type="tracking"),
    "primary_peg": Kind(AROUND, type="primary_peg"),
    "market_peg": Kind(AROUND, type="market_peg", offset=0),
    "discretionary_peg": Kind(AROUND, type="discretionary_peg"),
    "discretionary_peg_mts": Kind(AROUND, type="discretionary_peg", mts=0),
    "iso_day": Kind(BEHIND, type="iso"),
    "iso_day_alo": Kind(BEHIND, type="iso", alo=True),
    "iso_ioc": Kind(ACROSS, type="iso", tif="ioc"),
    "trade_at_iso": Kind(ACROSS, type="trade_at_iso", tif="ioc", no_midpoint=True),
    "limit_on_open": Kind(ACROSS, tif="open"),
    "market_on_open": Kind(NO_PRICE, type="market", tif="open"),
    "limit_on_close": Kind(ACROSS, tif="close"),
    "market_on_close": Kind(NO_PRICE, type="market", tif="close"),
}
LIMIT: Final = KINDS["limit"]


class Touch:
    """A symbol and the quote that its orders are made around. Set `bid` and `ask` as it moves."""

    def __init__(
        self, sym: str, bid: int, ask: int, group: str = "control", round_lot: int = 100
    ) -> None:
        self.sym = sym
        self.bid = bid
        self.ask = ask
        self.round_lot = round_lot
        self.in_pilot = group != "control"
        self.trade_at = group == "g3"

    def tick(self) -> int:
        """A step that keeps every price near this quote on the grid."""
        if self.in_pilot:
            return NICKEL
        return SUBPENNY if self.ask < DOLLAR - 10 * SUBPENNY else CENT


class OrderMaker:
    """Seeded orders. `weights` says how often each of KINDS is drawn, as `Mix.orders` does."""

    def __init__(self, weights: dict[str, float], seed: int) -> None:
        self._kinds = [KINDS[name] for name in weights]
        self._lottery = Lottery(list(weights.values()))
        self._random = Random(seed)

    def draw_kind(self) -> Kind:
        return self._kinds[self._lottery.draw(self._random)]

    def order(self, kind: Kind, touch: Touch, id: str, t: int = 0) -> Command:
        """An order that passes every check but those of the time of day and of a halt."""
        random = self._random
        if kind.is_tracking and touch.trade_at:
            kind = LIMIT  # group 3 does not offer them, 7.46E(f)(5)
        side = BUY if random.randrange(2) else _SELLS[random.randrange(len(_SELLS))]
        lot = touch.round_lot
        qty = lot * _LOTS[random.randrange(len(_LOTS))]
        if kind is LIMIT and random.randrange(4) == 0:
            qty = 1 + random.randrange(lot)
        mpid = FIRMS[random.randrange(len(FIRMS))]
        price = self.price(kind, touch, side)
        style = kind.style
        if not style & commands.HAS_AMOUNTS:
            return (ORDER, t, touch.sym, mpid, id, side, qty, price, style)
        display = lot if style & commands.HAS_DISPLAY else 0
        mts = lot if style & commands.HAS_MTS else 0
        offset = touch.tick() * (1 + random.randrange(3)) if style & commands.HAS_OFFSET else 0
        qty += 4 * display
        return (ORDER, t, touch.sym, mpid, id, side, qty, price, style, display, mts, offset)

    def price(self, kind: Kind, touch: Touch, side: int) -> int:
        """A limit on the grid, where an order of this kind would put it."""
        if kind.place == NO_PRICE:
            return 0
        random = self._random
        tick = touch.tick()
        bid = touch.bid - touch.bid % tick
        ask = touch.ask + -touch.ask % tick
        spread = max(1, (ask - bid) // tick)
        if kind.place == BEHIND:
            ticks = -random.randrange(1 + random.randrange(10))
        elif kind.place == INSIDE:
            ticks = random.randrange(spread)
        elif kind.place == AROUND:
            ticks = random.randrange(spread + 2)
        else:
            ticks = spread + (1 if random.randrange(8) == 0 else 0)
        price: int = bid + ticks * tick if side == BUY else ask - ticks * tick
        if price > DOLLAR and tick == SUBPENNY:
            price -= price % CENT
        return max(price, tick)
