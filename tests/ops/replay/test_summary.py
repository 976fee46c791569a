"""The summary's figures, on runs small enough to work out by hand."""

import statistics

import pytest

from ops.replay.playing import in_process
from ops.replay.quality import PerShare
from ops.replay.summary import Summary
from shards import commands
from shards.commands import BUY, SELL
from shards.prices import CENT, parse_price
from shards.times import DEFAULT_START, MILLISECOND


def quote(ms, bid, ask, size=500):
    t = DEFAULT_START + ms * MILLISECOND
    return commands.quote("ABC", "Q", parse_price(bid), size, parse_price(ask), size, t=t)


def order(ms, id, side, qty, price, **terms):
    t = DEFAULT_START + ms * MILLISECOND
    return commands.order("ABC", id, side, qty, parse_price(price), t=t, **terms)


@pytest.fixture(params=[1, 3, 100], ids=lambda size: f"batches of {size}")
def summarise(request):
    def figures(*flow):
        flow = [commands.symbol("ABC", t=DEFAULT_START, prev_close=parse_price("10")), *flow]
        size, summary = request.param, Summary()
        for played in in_process(flow[n : n + size] for n in range(0, len(flow), size)):
            summary.add(*played)
        summary.close()
        return summary.figures()

    return figures


def test_a_midpoint_trade_improves_both_sides_by_half_the_spread(summarise):
    figures = summarise(
        quote(0, "10.00", "10.04"),
        order(1, "hidden", BUY, 200, "10.05", type="mpl"),
        order(2, "seller", SELL, 100, "10.00"),
    )

    mpl, limit = figures["order_types"]["mpl"], figures["order_types"]["limit"]
    assert (mpl["fill_rate"], mpl["improvement_resting_cents"]) == (0.5, 2)
    assert (limit["fill_rate"], limit["improvement_taking_cents"]) == (1, 2)
    assert (figures["volume"], figures["symbols"]["ABC"]["vwap"]) == (100, "10.02")


def test_a_taker_is_judged_by_the_quote_it_met_not_by_a_later_one_of_the_same_instant(summarise):
    figures = summarise(
        order(0, "buyer", BUY, 100, "10.01"),
        quote(5, "10.00", "10.04"),
        order(5, "seller", SELL, 100, "10.00", tif="ioc"),
        quote(5, "9.90", "10.04"),
    )

    assert figures["order_types"]["limit ioc"]["improvement_taking_cents"] == 1


def test_markouts_take_the_midpoint_as_it_stands_at_each_horizon(summarise):
    figures = summarise(
        quote(0, "10.00", "10.04"),
        order(0, "buyer", BUY, 100, "10.02", type="non_displayed"),
        order(100, "seller", SELL, 100, "10.02", tif="ioc"),
        quote(110, "9.99", "10.03"),
        quote(111, "9.50", "9.54"),
        quote(1100, "10.03", "10.07"),
        quote(1101, "9.50", "9.54"),
    )

    buyer, seller = figures["order_types"]["non_displayed"], figures["order_types"]["limit ioc"]
    assert (buyer["markout_10ms_cents"], buyer["markout_1s_cents"]) == (-1, 3)
    assert (seller["markout_10ms_cents"], seller["markout_1s_cents"]) == (1, -3)


def test_routed_shares_count_as_filled_but_not_as_volume_here(summarise):
    figures = summarise(quote(0, "10.00", "10.04", size=300), order(1, "b", BUY, 400, "10.04"))

    assert (figures["volume"], figures["routed_by_venue"]) == (0, {"Q": 300})
    assert figures["order_types"]["limit"]["fill_rate"] == 0.75


def test_an_id_is_followed_through_a_duplicate_a_replace_and_its_reuse(summarise):
    t = DEFAULT_START + MILLISECOND
    figures = summarise(
        quote(0, "10.00", "10.04"),
        order(1, "a", BUY, 100, "10.01"),
        order(1, "a", BUY, 100, "10.01", type="tracking"),
        commands.replace("ABC", "a", qty=300, t=t),
        order(1, "s", SELL, 300, "10.01", tif="ioc"),
        commands.cancel("ABC", "a", t=t),
        order(1, "a", BUY, 500, "10.01", type="non_displayed"),
        order(1, "s", SELL, 100, "10.01", tif="ioc"),
    )

    shares = {name: (k["shares"], k["volume"]) for name, k in figures["order_types"].items()}
    assert shares == {
        "limit": (300, 300),
        "limit ioc": (400, 400),
        "non_displayed": (500, 100),
        "tracking": (0, 0),
    }
    assert figures["rejected"] == {"cancel": {"unknown_order": 1}, "order": {"duplicate_id": 1}}


def test_the_standard_error_of_equal_fills_is_the_textbook_one():
    amounts, mean = [1, -2, 4, 0, 3], PerShare()

    for amount in amounts:
        mean.add(amount * CENT, 100)

    assert mean.cents() == statistics.mean(amounts)
    assert mean.error_cents() == round(statistics.stdev(amounts) / len(amounts) ** 0.5, 4)
