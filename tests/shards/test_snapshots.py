"""A shard that is saved and restored at any moment goes on as if nothing had happened."""

import random

import msgspec
import pytest

from shards.errors import CurbError
from shards.shard import Shard
from shards.snapshots import Snapshot
from tests.shards.flows import Flow
from tests.shards.market import Market


def several_symbols(seed):
    first = Flow(seed, sym="A")
    flows = [first, *(Flow(seed + 1000 * n, sym="ABC"[n], start=first.t) for n in (1, 2))]
    return sorted((command for flow in flows for command in flow.take(150)), key=lambda c: c[1])


@pytest.mark.parametrize("seed", range(60))
def test_restoring_at_random_points_changes_no_event(seed):
    rng = random.Random(seed)
    steady, restarted = Shard(), Shard()
    for command in Flow(seed).take(400):
        if rng.random() < 0.15:
            restarted = Shard.restore(restarted.snapshot())
        assert restarted.apply([command]) == steady.apply([command])
        assert restarted.next_due() == steady.next_due()
    assert restarted.view("ABC") == steady.view("ABC")


@pytest.mark.parametrize("seed", range(20))
def test_a_snapshot_taken_between_commands_is_of_the_moment_it_began(seed):
    flow = several_symbols(seed)
    start = random.Random(seed).randrange(50, 400)
    shard = Shard()
    shard.apply(flow[:start])
    at_once = shard.snapshot()

    shard.start_snapshot()
    caused, snapshot = [], None
    for index in range(start, len(flow), 5):
        caused += shard.apply(flow[index : index + 5])
        snapshot = snapshot or shard.continue_snapshot(orders=1)

    assert snapshot == at_once
    assert Shard.restore(snapshot).apply(flow[start:]) == caused


@pytest.mark.parametrize("seed", range(5))
def test_a_book_moves_whole_to_another_shard(seed):
    flow = several_symbols(seed)
    shard = Shard()
    shard.apply(flow[:200])
    header, books = shard.snapshot()
    moved = Shard.restore(Snapshot(header, {"B": books["B"]}))

    expected = [event for event in shard.apply(flow[200:]) if event[1] == "B"]

    assert [event for event in moved.apply(flow[200:]) if event[1] == "B"] == expected


def test_an_order_does_not_win_back_the_rank_that_it_lost():
    market = Market()
    market.send("sell s1 100 10.00", "sell s2 100 10.00", "replace s1 qty=200")

    market.shard = Shard.restore(market.shard.snapshot())

    assert market.send("buy b1 100 10.00") == ["trade 100@10.00 b1 s2 buy"]


def test_a_crumbling_quote_ends_on_time():
    market = Market(median_spread="0.04")
    market.send("quote A,B,C,D 10.00x100 10.04x100")
    market.wait("10:00:01")
    market.send("quote A,B,C 9.99x100 10.04x100")

    market.shard = Shard.restore(market.shard.snapshot())

    assert market.timeline("10:00:02") == ["2024-01-02T10:00:01.010-05:00 crumbling none"]


def test_a_newer_version_and_damage_are_refused_by_name():
    header, books = Market().shard.snapshot()

    with pytest.raises(CurbError, match="snapshot of ABC has version 99"):
        Shard.restore(Snapshot(header, {"ABC": msgspec.msgpack.encode([99])}))
    with pytest.raises(CurbError, match="snapshot of ABC is damaged"):
        Shard.restore(Snapshot(header, {"ABC": books["ABC"][:-9]}))
