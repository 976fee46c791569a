"""How a book takes the feed handler's computed bands, beside a user's own."""

from shards import commands
from shards.prices import parse_price
from shards.shard import Shard
from tests.shards.market import Market, brief


def compute(market, lower, upper):
    bands = commands.bands("ABC", parse_price(lower), parse_price(upper), computed=True)
    return [brief(shown) for shown in market.run(bands)]


def test_computed_bands_wait_for_a_limit_state_to_break():
    market = Market()
    compute(market, "9.50", "10.50")
    market.send("quote Q 10.50x100 10.60x100")

    assert compute(market, "9.70", "10.70") == []
    market.shard = Shard.restore(market.shard.snapshot())
    assert market.send("quote Q 10.49x100 10.60x100") == ["bands 9.70 10.70"]


def test_bands_computed_before_a_pause_ends_give_way_to_the_auction():
    market = Market()
    compute(market, "9.50", "10.50")
    market.send("quote Q 10.50x100 10.60x100")
    market.wait("10:01")

    assert compute(market, "9.70", "10.70") == []
    assert market.wait("10:06")[-2:] == ["state core", "bands 9.98 11.03"]


def test_a_users_bands_override_computed_ones_for_the_day():
    market = Market()
    market.send("bands 9.00 11.00")

    assert compute(market, "9.50", "10.50") == []
    market.wait("2024-01-03T10:00")
    assert compute(market, "9.50", "10.50") == ["bands 9.50 10.50"]


def test_bands_that_make_no_sense_are_rejected_and_change_nothing():
    market = Market()
    market.send("bands 9.50 10.50")

    assert market.send("bands 10.50 9.50", "buy b1 100 10.60") == [
        "rejected - bad_price",
        "repriced b1 10.50",
    ]
