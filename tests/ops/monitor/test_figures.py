"""The figures that the monitor works out from totals."""

import pytest

from cluster.observer import LATENCY_BOUNDS, ShardStatus
from ops.monitor.activity import Activity
from ops.monitor.history import History, percentile
from ops.monitor.live import levels
from shards.stats import SymbolStats

QUIET = SymbolStats(
    **dict.fromkeys(SymbolStats._fields, 0) | {"sym": "A", "state": "core", "crumbling": "none"}
)


def counts(by_bound):
    return [by_bound.get(bound, 0) for bound in (*LATENCY_BOUNDS, float("inf"))]


def shard(pid, commands, by_bound, restarts=0):
    figures = {"commands": commands, "latency_counts": counts(by_bound), "restarts": restarts}
    return ShardStatus(shard=0, up=True, pid=pid, **figures)


def test_the_worst_latency_is_that_of_the_last_minute():
    symbol = Activity(QUIET, now=0)

    for number, (now, worst) in enumerate([(10, 3), (20, 9), (30, 5), (40, 2)], 1):
        symbol.update(QUIET._replace(latency_count=number, latency_max_ns=worst), now)

    assert [symbol.worst_latency_ns(now) for now in (41, 81, 91, 101)] == [9, 5, 2, 0]


def test_a_symbol_that_is_busy_now_overtakes_one_that_was_busier_an_hour_ago():
    old = Activity(QUIET._replace(commands=10_000), now=0)
    new = Activity(QUIET, now=0)

    new.update(QUIET._replace(commands=1000), now=3600)

    assert new.busyness(3600) > old.busyness(3600)


def test_a_quote_that_crumbled_between_two_reports_is_shown_for_five_seconds():
    symbol = Activity(QUIET._replace(ask_crumbles=4), now=0)
    assert not symbol.has_crumbled(1)

    symbol.update(QUIET._replace(ask_crumbles=5), now=10)

    assert [symbol.has_crumbled(now) for now in (14, 16)] == [True, False]


def test_percentiles_are_read_as_prometheus_reads_them():
    assert percentile(0.99, counts({0.05: 980, 0.1: 20})) == pytest.approx(0.075)
    assert percentile(0.5, counts({float("inf"): 1})) == LATENCY_BOUNDS[-1]


def test_a_restart_between_two_samples_shows_as_an_outage_and_not_as_negative_counts():
    history = History()

    history.add([shard(1, 1000, {0.001: 1000})], t=100)
    history.add([shard(1, 1200, {0.001: 1200})], t=102)
    history.add([shard(2, 1210, {1.0: 10}, restarts=1)], t=103)

    steady, restarted = (point.shards[0] for point in history.since(0))
    assert (steady.rate, steady.down, steady.latencies_s[0]) == (100, False, 0.000875)
    assert (restarted.rate, restarted.down, restarted.latencies_s[0]) == (10, True, 0.75)


def test_a_price_that_the_view_cut_short_is_left_out():
    pieces = [["", "", 100, price, price, 2] for price in [10_010_000] * 150 + [10_000_000] * 50]

    assert levels(pieces) == [("10.01", 15_000, 0)]
