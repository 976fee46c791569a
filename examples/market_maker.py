"""A small market maker: it shows a bid and an offer around the away market's midpoint, and leans
them against its position.

    python examples/market_maker.py              # on an exchange in this process
    python examples/market_maker.py --data DIR   # on the cluster that `curb up --data DIR` runs

The script also plays the rest of the market: a venue whose quote wanders, and a firm that takes.
"""

import argparse
import random
from decimal import Decimal
from typing import Literal

from cluster.client import Cancelled, Client, Refused, Trade, connect, in_process

SYM = "MAKE"
CENT = Decimal("0.01")
SIZE = 200
MOST_SHARES = 1000

Side = Literal["buy", "sell"]


class MarketMaker:
    def __init__(self, exchange: Client) -> None:
        self.exchange = exchange
        self.events = exchange.follow(SYM)
        self.position = 0
        self.cash = Decimal(0)
        self.trades = 0
        self.showing: dict[Side, str] = {}
        self.left: dict[str, int] = {}

    def catch_up(self) -> None:
        """Take in every event so far."""
        while events := self.events.poll():
            for event in events:
                match event:
                    case Trade() if event.buy_mpid == self.exchange.mpid:
                        self._filled(event.buy, event.qty, event.price)
                    case Trade() if event.sell_mpid == self.exchange.mpid:
                        self._filled(event.sell, -event.qty, event.price)
                    case Cancelled() if event.mpid == self.exchange.mpid:
                        self.left[event.id] = 0

    def _filled(self, id: str, shares: int, price: Decimal) -> None:
        self.position += shares
        self.cash -= shares * price
        self.trades += 1
        self.left[id] = self.left.get(id, 0) - abs(shares)

    def make_market(self, midpoint: Decimal) -> None:
        centre = midpoint - CENT * round(self.position / 500)
        self._show("buy", centre - 2 * CENT if self.position + SIZE <= MOST_SHARES else None)
        self._show("sell", centre + 2 * CENT if self.position - SIZE >= -MOST_SHARES else None)

    def withdraw(self) -> None:
        self._show("buy", None)
        self._show("sell", None)

    def _show(self, side: Side, price: Decimal | None) -> None:
        id = self.showing.pop(side, None)
        try:
            if id and self.left[id] > 0:
                if price is None:
                    self.exchange.cancel(SYM, id)
                else:
                    self.showing[side] = self.exchange.replace(SYM, id, price=price).id
                return
        except Refused as refusal:
            if refusal.reason != "unknown_order":  # it traded while the command was on its way
                raise
        if price is not None:
            order = self.exchange.place(SYM, side, SIZE, price, alo=True, stp="oldest")
            self.showing[side] = order.id
            self.left[order.id] = SIZE


def trade(exchange: Client, rounds: int, seed: int) -> str:
    chance = random.Random(seed)
    midpoint = Decimal("50.00")
    exchange.list_symbol(SYM, prev_close=midpoint)
    maker, taker = MarketMaker(exchange), exchange.as_firm("TAKR")
    for _ in range(rounds):
        midpoint += CENT * chance.choice((-1, 0, 0, 1))
        exchange.quote(SYM, "Q", midpoint - 4 * CENT, midpoint + 4 * CENT)
        maker.make_market(midpoint)
        if chance.random() < 0.5:
            taker.place(SYM, "buy", 100, midpoint + 3 * CENT, tif="ioc")
        else:
            taker.place(SYM, "sell", 100, midpoint - 3 * CENT, tif="ioc")
        maker.catch_up()
    maker.withdraw()
    profit = maker.cash + maker.position * midpoint
    return f"{maker.trades} trades, position {maker.position:+}, profit ${profit:.2f} at {midpoint}"


def main() -> None:
    parser = argparse.ArgumentParser(description="Make a market in one symbol.")
    parser.add_argument("--data", help="a running cluster's data folder")
    parser.add_argument("--rounds", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    with connect(args.data, mpid="MAKR") if args.data else in_process(mpid="MAKR") as exchange:
        print(trade(exchange, args.rounds, args.seed))


if __name__ == "__main__":
    main()
