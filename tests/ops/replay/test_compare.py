"""`curb compare`, as a user runs it."""

import json

import pytest

from tests.ops.replay.taq import write_day
from tests.program import curb

WITH_AND_WITHOUT = ["--rulebook", "american", "--rulebook", "american-no-instability"]


def quote(t, venue, bid, ask):
    sides = {"bid": bid, "bid_qty": 100, "ask": ask, "ask_qty": 100}
    return {"cmd": "quote", "sym": "ABC", "t": t, "venue": venue, **sides}


def order(t, id, side, price, **terms):
    fields = {"id": id, "side": side, "qty": 100, "price": price, **terms}
    return {"cmd": "order", "sym": "ABC", "t": t, **fields}


# The venues leave the bid, a seller hits the midpoint, and then the price falls.
PICKED_OFF = "".join(
    json.dumps(command) + "\n"
    for command in [
        {"cmd": "symbol", "sym": "ABC", "prev_close": "10.00", "rulebook": "arca"},
        *(quote("10:00", venue, "10.00", "10.02") for venue in "BJKNPQYZ"),
        order("10:00", "[red]peg", "buy", "10.05", type="discretionary_peg"),
        *(quote("10:00:01", venue, "9.98", "10.02") for venue in "BJKNPQY"),
        order("10:00:01.001", "fast", "sell", "10.01", tif="ioc"),
        quote("10:00:01.005", "Z", "9.98", "10.00"),
        quote("10:00:01.500", "Z", "9.98", "9.99"),
    ]
)


def compare(*options, stdin=None):
    done = curb("compare", *options, stdin=stdin)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout) if "--json" in options else done.stdout


def test_the_crumbling_quote_saves_a_peg_from_a_fill_that_it_would_regret():
    figures = compare("-", *WITH_AND_WITHOUT, "--median-spread", "0.02", "--json", stdin=PICKED_OFF)

    guarded, exposed = (run["discretionary_pegs"] for run in figures["runs"])
    assert guarded["all"]["fills"] == 0
    picked_off = exposed["inside_crumbling"]
    assert (picked_off["markout_10ms_cents"], picked_off["markout_1s_cents"]) == (-2, -2.5)
    filled = {"filled": 100, "price": "10.01", "fate": "filled"}
    assert {order["id"]: order["outcomes"] for order in figures["differences"]} == {
        "fast": [{"filled": 0, "price": None, "fate": "cancelled: unfilled"}, filled],
        "[red]peg": [{"filled": 0, "price": None, "fate": "open"}, filled],
    }


def test_the_tables_name_the_orders_that_fared_differently():
    rulebooks = ["--rulebook", "american", "--rulebook", "arca-suspended"]

    text = compare("-", *rulebooks, stdin=PICKED_OFF)

    (line,) = (line for line in text.splitlines() if "[red]peg" in line)
    assert "100 at 10.01" in line
    assert "rejected: not_offered" in line
    assert "2 of 2 orders fared differently" in text


def test_each_side_of_a_replayed_comparison_is_that_rulebooks_own_replay(tmp_path):
    day = write_day(tmp_path, {"ABC": 5000}, step=300)
    rulebooks = ["--rulebook", "american", "--rulebook", "american-2017"]

    figures = compare(*day, *rulebooks, "--show", 3, "--json")

    alone = json.loads(curb("replay", *day, "--rulebook", "american-2017", "--json").stdout)
    today, then = figures["runs"]
    assert {name: then[name] for name in alone} == alone
    assert today["orders"] == then["orders"]
    assert figures["differing_orders"] > len(figures["differences"]) == 3


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["-", "--rulebook", "arca"], "give --rulebook twice"),
        (WITH_AND_WITHOUT, "give a file of commands, or --quotes"),
        (["-", "--rulebook", "arca", "--rulebook", "nyse"], "unknown rulebook 'nyse'"),
    ],
)
def test_bad_usage_gets_one_line(options, cause):
    done = curb("compare", *options, stdin="")

    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert cause in done.stderr
