"""Where a shard takes its time from."""

import pytest

from shards import commands
from shards.errors import InputError
from shards.shard import Shard
from shards.times import NEVER, parse_time
from tests.shards.market import Market

SUNDAY_NIGHT = "2024-01-07T22:00"


def test_the_first_command_is_at_ten_and_time_never_runs_back():
    shard = Shard()
    shard.apply([commands.symbol("ABC")])
    assert shard.now == parse_time("2024-01-02T10:00", 0)

    (event,) = shard.apply([commands.book("ABC", t=parse_time("2024-01-02T09:00", 0))])
    assert event[3] == shard.now == parse_time("2024-01-02T10:00", 0)


@pytest.mark.parametrize("clock", ["open", "wall"])
def test_on_wall_time_a_command_cannot_move_the_clock(clock):
    market = Market(clock=clock)

    (book,) = market.apply({"cmd": "book", "sym": "ABC", "t": "17:00"})

    assert (book["t"], book["state"]) == ("2024-01-02T10:00:00-05:00", "core")


def test_the_wall_clock_keeps_exchange_hours():
    market = Market(SUNDAY_NIGHT, clock="wall")

    assert market.send("buy b1 100 10.00") == ["rejected b1 wrong_session"]
    assert market.shard.next_due() == parse_time("2024-01-08T06:30", 0)
    assert market.timeline("2024-01-08T06:45") == ["2024-01-08T06:30:00-05:00 state pre_open"]


def test_the_open_clock_trades_at_any_hour():
    market = Market(SUNDAY_NIGHT, clock="open")

    assert market.send("sell s1 100 10.00", "buy b1 100 market") == ["trade 100@10.00 b1 s1 buy"]


def test_the_open_clock_has_no_other_session_and_no_scheduled_auction():
    market = Market("2024-01-02T09:00", clock="open")

    assert market.send(
        "buy b1 100 10.00 tif=open", "buy b2 100 10.00 tif=close", "buy b3 100 10.00 sessions=late"
    ) == [f"rejected {id} wrong_session" for id in ("b1", "b2", "b3")]
    assert market.wait("23:59:59") == []


def test_on_the_open_clock_what_lasts_a_day_ends_at_midnight():
    market = Market(SUNDAY_NIGHT, clock="open")
    market.send("bands 9.50 10.50", "buy b1 100 10.00", "mwcb 3")

    assert market.timeline("2024-01-08T00:01") == [
        "2024-01-08T00:00:00-05:00 cancelled b1 100 expired",
        "2024-01-08T00:00:00-05:00 state core",
    ]
    assert market.send("buy b2 100 10.60") == []


def test_on_the_open_clock_a_halt_never_rolls_into_a_close():
    market = Market("2024-01-02T15:50", clock="open")

    assert market.send("mwcb 1") == ["state halted"]
    assert market.wait("16:05") == ["auction halt 0@- 9.50 10.50", "state core"]


def test_on_the_open_clock_a_pause_runs_past_midnight():
    market = Market("2024-01-02T23:58", clock="open")
    market.send("halt reason=luld")

    assert market.timeline("2024-01-03T00:10")[-1] == "2024-01-03T00:03:00-05:00 state core"


def test_an_empty_shard_has_no_timer():
    assert Shard("wall").next_due() == NEVER


def test_an_unknown_clock_is_refused():
    with pytest.raises(InputError, match="unknown clock 'sundial'"):
        Shard("sundial")
