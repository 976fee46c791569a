"""The made-up symbols. Their settings follow from the name, so any run can list them again."""

import zlib
from typing import NamedTuple

from librt.random import Random

from ops.market.chance import Lottery
from ops.market.mix import Mix
from shards import commands
from shards.commands import Command
from shards.prices import CENT, DOLLAR, NICKEL, SUBPENNY


class Listing(NamedTuple):
    sym: str
    share: float  # of the market's traffic
    prev_close: int
    spread: int
    group: str
    tier: int  # 0: its bands come as commands, not from its prints

    def command(self, t: int = 0) -> Command:
        return commands.symbol(
            self.sym,
            t=t,
            prev_close=self.prev_close,
            group=self.group,
            median_spread=self.spread,
            tier=self.tier,
        )


def make_listings(symbols: int | list[str], mix: Mix) -> list[Listing]:
    """The busiest first. A count gives names that no real security has: LT1, LT2 and so on."""
    names = [f"LT{rank + 1}" for rank in range(symbols)] if isinstance(symbols, int) else symbols
    weights = [1 / (rank + 1) ** mix.skew for rank in range(len(names))]
    total = sum(weights)
    groups, lottery = list(mix.groups), Lottery(list(mix.groups.values()))
    listings = []
    for sym, weight in zip(names, weights, strict=True):
        random = Random(zlib.crc32(sym.encode()))
        dollars = 5 * 80 ** random.random()  # $5 to $400, more of them cheap
        spread_ticks = 1 + random.randrange(2 + int(dollars) // 50)
        tier = (0, 1, 1, 2)[random.randrange(4)]
        group = groups[lottery.draw(random)]
        tick = CENT if group == "control" else NICKEL
        if group == "control" and random.randrange(50) == 0:
            dollars, tick = 0.2 + dollars / 600, SUBPENNY
        prev_close = int(dollars * DOLLAR) // tick * tick
        listings.append(Listing(sym, weight / total, prev_close, spread_ticks * tick, group, tier))
    return listings
