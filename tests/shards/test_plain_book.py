"""The fast book gives the same events, and the same book, as the plain one."""

import random

import pytest

from shards import commands
from shards.prices import CENT, DOLLAR
from shards.shard import Shard
from tests.shards.differences import comparable, report
from tests.shards.plain import PlainExchange

RARE = [668, 840, 884, 1592, 2400]  # re-opened Reserve Orders, and a market at both bands


@pytest.mark.parametrize("seed", [*range(50), *RARE])
def test_a_random_flow_gives_the_same_events(seed):
    difference = report(seed)
    assert not difference, difference


def test_a_wide_book_that_thins_out_and_fills_again_gives_the_same_events():
    """Enough prices to have idle queues swept away, and firms that use the same ids."""
    rng = random.Random(1)
    names = [(mpid, str(n)) for mpid in ("AAAA", "BBBB") for n in range(250)]

    def buy(mpid, id):
        price = 100 * DOLLAR - rng.randrange(2000) * CENT
        return commands.order("ABC", id, commands.BUY, rng.randint(1, 150), price, mpid=mpid)

    leaving = rng.sample(names, 450)
    flow = [
        commands.symbol("ABC", price_protection=False),
        *(buy(*name) for name in names),
        *(commands.cancel("ABC", id, mpid=mpid) for mpid, id in leaving),
        *(buy(*name) for name in rng.sample(names, 100)),
        commands.book("ABC"),
        commands.order("ABC", "sweep", commands.SELL, 20_000, DOLLAR),
    ]
    plain = PlainExchange()

    assert comparable(Shard().apply(flow)) == [e for c in flow for e in plain.apply(c)]
