"""An error inside one book halts that symbol, and nothing else."""

import pytest

from shards import commands
from shards.shard import Shard
from tests.shards.market import Market, brief

POISON = (commands.ORDER, 0, "ABC", "", "bad", commands.BUY, "many", 10_000_000, 0)


def two_symbols():
    market = Market()
    market.apply({"cmd": "symbol", "sym": "XYZ"})
    market.send("buy b1 100 10.00")
    market.send("buy b1 100 10.00", sym="XYZ")
    return market


def test_a_faulting_command_halts_only_its_symbol(caplog):
    market = two_symbols()
    sale = commands.order("XYZ", "s1", commands.SELL, 100, 10_000_000)

    assert [(shown["sym"], brief(shown)) for shown in market.run(POISON, sale)] == [
        ("ABC", "rejected bad halted"),
        ("ABC", "fault TypeError during a command. The symbol is halted and its orders cancelled."),
        ("ABC", "state halted"),
        ("ABC", "cancelled b1 100 halted"),
        ("XYZ", "trade 100@10.00 b1 s1 sell"),
    ]
    assert "ABC is halted" in caplog.text


def test_a_replay_meets_the_fault_in_the_same_way():
    market = two_symbols()
    replica = Shard.restore(market.shard.snapshot())

    assert replica.apply([POISON]) == market.shard.apply([POISON])
    assert Shard.restore(replica.snapshot()).view("ABC") == market.shard.view("ABC")


def test_the_symbol_trades_again_once_it_is_resumed():
    market = two_symbols()
    market.run(POISON)

    assert market.send("resume", "buy b1 100 10.00", "sell s1 100 10.00")[-2:] == [
        "state core",
        "trade 100@10.00 b1 s1 sell",
    ]


def test_a_faulting_timer_halts_only_its_symbol():
    market = two_symbols()
    market.shard.books["ABC"].queued[0] = "not an order"

    found = market.wait("16:00")

    assert sum(line.startswith("fault") for line in found) == 1
    assert [row.state for row in market.shard.report()] == ["halted", "late"]


@pytest.mark.parametrize("others", [0, 500])
@pytest.mark.parametrize("command", [(99,), (commands.CANCEL, 0, ["ABC"], "", "b1")])
def test_a_malformed_command_for_no_symbol_is_rejected(command, others):
    market = two_symbols()
    market.run(*[commands.symbol(f"S{n}") for n in range(others)])

    assert [brief(shown) for shown in market.run(command)] == ["rejected - bad_combination"]
    assert {row.state for row in market.shard.report()} == {"core"}
