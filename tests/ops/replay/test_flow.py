from collections import Counter

import pytest

from feed.files.taq import read_quotes, read_trades
from feed.files.text import Source
from ops.replay.flow import with_orders
from ops.replay.playing import in_process
from shards import commands, events
from shards.parsing import describe_command
from tests.ops.replay.taq import write_day

CENTS = {"ABC": 5000, "PENNY": 100, "PILOT": 2000}


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    _, quotes, _, trades = write_day(tmp_path_factory.mktemp("day"), CENTS, step=60)
    day = sorted([*read_trades(Source(trades)), *read_quotes(Source(quotes))], key=lambda c: c[1])
    groups = {"PILOT": "g3"}
    listings = [commands.symbol(s, t=day[0][1], group=groups.get(s, "control")) for s in CENTS]
    return listings + day


@pytest.fixture(scope="module")
def flow(market):
    return list(with_orders(market, seed=1))


def test_it_sends_every_type_side_and_modifier(flow):
    orders = [describe_command(command) for command in flow if command[0] == commands.ORDER]

    def words(field, default):
        return {order.get(field, default) for order in orders}

    assert words("type", "limit") == set(commands.TYPES)
    assert words("tif", "day") == set(commands.TIFS)
    assert words("side", "") == set(commands.SIDES)
    assert words("stp", "") == set(commands.STP_MODES)
    assert {field for order in orders for field in order} >= {
        *("alo", "display", "non_display_remove", "cancel_if_repriced", "no_midpoint"),
        *("mts", "mts_mode", "offset", "sessions"),
    }
    assert {commands.CANCEL, commands.REPLACE} <= {command[0] for command in flow}


@pytest.mark.parametrize("sym", CENTS)
def test_nearly_every_order_is_accepted_whatever_the_grid(flow, sym):
    ((_, caused),) = in_process([[command for command in flow if command[2] == sym]])

    reasons = Counter(e[6] for e in caused if e[0] == events.REJECTED and e[8] == "order")
    assert set(reasons) <= {"no_reference"}
    assert reasons.total() < sum(event[0] == events.ACCEPTED for event in caused) / 50


def test_a_symbols_flow_depends_on_the_seed_and_not_on_the_other_symbols(market, flow):
    alone = [command for command in market if command[2] == "ABC"]

    assert list(with_orders(alone, seed=1)) == [c for c in flow if c[2] == "ABC"]
    assert list(with_orders(alone, seed=2)) != [c for c in flow if c[2] == "ABC"]
