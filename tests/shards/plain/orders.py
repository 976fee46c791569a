"""Orders, their pieces, and the price grid.

A side is +1 for a buy and -1 for a sell, so `side * price` grows as a price gets more
aggressive. Names and comments speak for a buy.
"""

from dataclasses import dataclass, field

from shards import commands
from shards.prices import CENT, DOLLAR, NICKEL, SUBPENNY

BUY, SELL = 1, -1
WORD = {BUY: "buy", SELL: "sell", 0: "none"}
PEGS = ("primary_peg", "market_peg", "discretionary_peg")
HIDDEN = ("non_displayed", "mpl", "tracking", *PEGS)


def lower_of(side, *prices):
    """The least aggressive of the prices that exist."""
    given = [price for price in prices if price is not None]
    return (min(given) if side == BUY else max(given)) if given else None


def higher_of(side, *prices):
    return lower_of(-side, *prices)


def within(side, price, bound):
    """Whether a buyer who will go as far as `bound` (None: any price) will pay `price`."""
    return bound is None or side * price <= side * bound


@dataclass(frozen=True)
class Grid:
    nickels: bool

    def mpv(self, price):
        return NICKEL if self.nickels else CENT if price >= DOLLAR else SUBPENNY

    def holds(self, price):
        return price > 0 and price % self.mpv(price) == 0

    def round_down(self, side, price):
        mpv = self.mpv(price)
        return side * (side * price // mpv * mpv)

    def below(self, side, price):
        return self.round_down(side, price - side)

    def nearest(self, price):
        down, up = self.round_down(BUY, price), self.round_down(SELL, price)
        return down if price - down < up - price else up

    def prices(self, low, high):
        price = self.round_down(SELL, max(low, 1))
        while price <= high:
            yield price
            price = self.below(SELL, price)


@dataclass(eq=False)
class Piece:
    """Shares with one place in the queue. Only a Reserve Order has more than one."""

    order: "Order"
    qty: int
    displayed: bool
    time: int
    working: int | None = None
    display: int | None = None

    @property
    def side(self):
        return self.order.side

    @property
    def priority(self):
        if self.order.type == "tracking":
            return 4
        return 2 if self.displayed and self.display == self.working else 3

    @property
    def rank(self):
        return (-self.side * self.working, self.priority, self.time)


@dataclass(eq=False)
class Order:
    mpid: str
    id: str
    side_word: str
    left: int
    limit: int | None
    type: str
    tif: str
    stp: str
    mts_mode: str
    sessions: tuple[str, ...]
    alo: bool
    non_display_remove: bool
    cancel_if_repriced: bool
    no_midpoint: bool
    display: int | None
    mts: int | None
    offset: int | None
    filled: int = 0
    accepted: int = 0
    furthest: int | None = None  # the worst price that it would take as it arrived
    announced: int | None = None  # the last display price that a `repriced` event gave
    pieces: list[Piece] = field(default_factory=list)  # none while it waits to arrive

    def __post_init__(self):
        self.side = BUY if self.side_word == "buy" else SELL

    @classmethod
    def read(cls, command):
        mpid, id, side, qty, price, style, *amounts = command[3:]
        display, mts, offset = amounts or (0, 0, 0)
        sessions = style >> commands.SESSIONS_SHIFT
        return cls(
            mpid=mpid,
            id=id,
            side_word=commands.SIDES[side],
            left=qty,
            limit=price or None,
            type=commands.TYPES[style & 15],
            tif=commands.TIFS[style >> commands.TIF_SHIFT & 7],
            stp=commands.STP_MODES[style >> commands.STP_SHIFT & 7],
            mts_mode=commands.MTS_MODES[style >> commands.MTS_MODE_SHIFT & 3],
            sessions=tuple(s for bit, s in enumerate(commands.SESSIONS) if sessions >> bit & 1),
            alo=bool(style & commands.ALO),
            non_display_remove=bool(style & commands.NON_DISPLAY_REMOVE),
            cancel_if_repriced=bool(style & commands.CANCEL_IF_REPRICED),
            no_midpoint=bool(style & commands.NO_MIDPOINT),
            display=display if style & commands.HAS_DISPLAY else None,
            mts=mts if style & commands.HAS_MTS else None,
            offset=offset if style & commands.HAS_OFFSET else None,
        )

    @property
    def is_iso(self):
        return self.type in ("iso", "trade_at_iso")

    @property
    def is_immediate(self):
        return self.tif in ("ioc", "routable_ioc")

    @property
    def is_auction_only(self):
        return self.tif in ("open", "close")

    @property
    def is_displayed(self):
        return self.tif == "day" and self.type not in (*HIDDEN, "market")
