from collections import Counter

import msgspec
import pytest

from ops.market.flow import Market
from ops.market.listings import make_listings
from ops.market.mix import read_mix
from ops.market.orders import KINDS, OrderMaker, Touch
from shards import commands, events
from shards.errors import InputError
from shards.parsing import describe_command
from shards.prices import parse_price
from shards.shard import Shard
from shards.times import DEFAULT_START, MILLISECOND, parse_time

MIX = read_mix()


def market(symbols=40, mix=MIX, seed=1):
    return Market(make_listings(symbols, mix), mix, seed)


@pytest.fixture(scope="module")
def day():
    """The commands of a short run, their events, and the shard after the closing."""
    steps = MIX.steps | {"pause": 0.02}
    flow = market(mix=msgspec.structs.replace(MIX, steps=steps, pause_commands=1000))
    shard, sent, caused = Shard("open"), [], []
    shard.apply(flow.opening(), DEFAULT_START)
    for n in range(300):
        sent += (batch := flow.take(100))
        caused += shard.apply(batch, DEFAULT_START + 2 * n * MILLISECOND)
    shard.apply(flow.closing(), shard.now)
    return sent, [events.render(event) for event in caused], shard


def test_a_seed_gives_the_same_commands_however_they_are_taken():
    in_pieces = market()
    pieces = [command for size in (1, 7, 992) for command in in_pieces.take(size)]

    assert pieces == market().take(1000)
    assert pieces != market(seed=2).take(1000)


def test_orders_are_accepted_and_most_are_cancelled(day):
    sent, caused, _ = day
    counts = Counter(event["event"] for event in caused)
    orders = sum(command[0] == commands.ORDER for command in sent)

    assert counts["accepted"] > 0.999 * orders
    assert counts["rejected"] < 0.05 * len(sent)
    assert counts["cancelled"] > 0.7 * orders


def test_the_market_trades_routes_crumbles_pauses_and_reopens(day):
    _, caused, _ = day

    assert {event["event"] for event in caused} >= {"trade", "routed", "crumbling", "auction"}
    assert {event["state"] for event in caused if event["event"] == "state"} == {"paused", "core"}


def test_it_uses_every_order_type_and_a_dozen_venues(day):
    sent = [describe_command(command) for command in day[0]]

    assert {one.get("type", "limit") for one in sent} == set(commands.TYPES)
    assert len({one["venue"] for one in sent if one["cmd"] == "quote"}) == 12


def test_traffic_falls_off_by_zipfs_law(day):
    traffic = Counter(command[2] for command in day[0])

    assert traffic["LT1"] / traffic["LT4"] == pytest.approx(4, rel=0.2)


def test_the_closing_leaves_no_order_quote_or_pause(day):
    assert {(row.live_orders, row.pbb, row.pbo, row.state) for row in day[2].report()} == {
        (0, 0, 0, "core")
    }


def test_a_symbols_settings_do_not_depend_on_how_many_there_are():
    few, many = (make_listings(count, MIX) for count in (10, 500))

    assert [one.command() for one in few] == [one.command() for one in many[:10]]
    assert {one.group for one in many} == set(commands.GROUPS)


@pytest.mark.parametrize(
    ("bid", "ask", "group", "round_lot"),
    [
        ("157.80", "157.93", "control", 100),
        ("0.4321", "0.4325", "control", 100),
        ("0.9950", "1.01", "control", 100),
        ("0.01", "0.0101", "control", 100),
        ("12.03", "12.09", "g2", 100),
        ("5.05", "5.10", "g3", 100),
        ("2500.00", "2503.00", "control", 10),
    ],
)
def test_every_kind_of_order_is_valid_around_any_quote(bid, ask, group, round_lot):
    touch = Touch("ABC", parse_price(bid), parse_price(ask), group, round_lot)
    maker, refused = OrderMaker(MIX.orders, seed=1), []
    for name, kind in KINDS.items():
        t = parse_time("09:00" if name.endswith("on_open") else "10:00", DEFAULT_START)
        shard = Shard()
        shard.apply([commands.symbol("ABC", t=t, group=group, round_lot=round_lot)])
        for n in range(10):
            quote = commands.quote("ABC", "Q", touch.bid, 10**6 + n, touch.ask, 10**6 + n)
            order = maker.order(kind, touch, str(n))
            refused += [(name, e) for e in shard.apply([quote, order]) if e[0] == events.REJECTED]
            shard.apply([commands.cancel("ABC", str(n), mpid=order[3])])

    assert refused == []


def test_the_default_mix_weighs_every_kind_of_order():
    assert list(MIX.orders) == list(KINDS)


def test_a_users_mix_changes_only_what_it_names(tmp_path):
    path = tmp_path / "mix.toml"
    path.write_text("venues = 2\n[steps]\norder = 0\ncancel = 0\nreplace = 0\n")

    mix = read_mix(path)

    sent = [describe_command(command) for command in market(mix=mix).take(500)]
    assert {one["cmd"] for one in sent} <= {"quote", "print", "bands"}
    assert len({one["venue"] for one in sent if "venue" in one}) == 2
    assert mix.orders == MIX.orders


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("venues = 0", "venues"),
        ("skew = nan", "skew"),
        ("venus = 3", "venus"),
        ("steps = 3", "steps"),
        ("[orders]\nstop = 1", "has no 'stop'"),
        ("[steps]\nquote = -1", "quote must be a number"),
        ("[steps]\nquote = 1e308\norder = 1e308", "must be a number"),
        ("[groups]\ncontrol = 0\ng1 = 0\ng2 = 0\ng3 = 0", "a weight above 0"),
        ("[steps", "Expected"),
    ],
)
def test_a_bad_mix_is_refused_with_its_file_and_cause(tmp_path, text, cause):
    path = tmp_path / "mix.toml"
    path.write_text(text)

    with pytest.raises(InputError, match=f"mix.toml: .*{cause}"):
        read_mix(path)
