"""The built-in flows of `curb bench`, as the rows of a flow file: `op,id,side,price,qty`."""

import csv
import random
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

MIDDLE_CENTS = 30_000

Row = tuple[str, int, str, int | str, int | str]


class Shape(NamedTuple):
    commands: int
    resting: int  # the book is built up to about this many orders, and kept there
    prices: int  # how many cents it spans, both sides together
    trading: float  # the share of commands that cross the spread
    modifying: float


SHAPES = {
    "shallow": Shape(commands=300_000, resting=500, prices=200, trading=0.04, modifying=0.09),
    "deep": Shape(commands=400_000, resting=50_000, prices=4_000, trading=0.15, modifying=0.05),
}


def rows(shape: Shape, seed: int = 1) -> Iterator[Row]:
    """Bids rest under the middle and offers over it. Takers are small IOCs that cross it."""
    chance = random.Random(seed)
    half = shape.prices // 2
    sent: list[tuple[int, str]] = []  # some of these have traded, as in a real flow

    def limit(side: str, cents_back: int) -> int:
        return MIDDLE_CENTS - cents_back if side == "buy" else MIDDLE_CENTS + cents_back

    for number, id in enumerate(chance.sample(range(1, 10_000_000), shape.commands)):
        side = chance.choice(("buy", "sell"))
        building = number < shape.resting
        draw = 1.0 if building else chance.random()
        if draw < shape.trading:
            yield "ioc", id, side, limit(side, -half), chance.randint(1, 100)
        elif draw < shape.trading + shape.modifying:
            id, side = chance.choice(sent)
            yield "modify", id, side, limit(side, chance.randint(1, half)), chance.randint(1, 500)
        elif building or len(sent) <= shape.resting:
            sent.append((id, side))
            yield "new", id, side, limit(side, chance.randint(1, half)), chance.randint(1, 500)
        else:
            index = chance.randrange(len(sent))
            sent[index], sent[-1] = sent[-1], sent[index]
            yield "cancel", sent.pop()[0], "", "", ""


def write_flow(name: str, path: Path) -> None:
    with path.open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(("op", "id", "side", "price", "qty"))
        writer.writerows(rows(SHAPES[name]))
