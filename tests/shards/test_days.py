"""The calendar, and what one trading day hands to the next."""

import pytest

from tests.shards.market import Market

CRUMBLE = ("quote A,B,C,D 10.00x100 10.04x100", "quote A,B,C 9.99x100 10.04x100")


def states(timeline):
    return [line.replace(" state", "") for line in timeline if " state " in line]


def crumbles_at_four_cents(market, day):
    market.wait(f"{day}T10:00")
    market.send(CRUMBLE[0])
    market.wait(f"{day}T10:00:01")
    return market.send(CRUMBLE[1]) == ["crumbling bid"]


def hold_spread(market, day, start, ask):
    market.wait(f"{day}T{start}")
    market.send(f"quote A,B,C,D 10.00x100 {ask}x100")


def test_an_early_close_and_the_holiday_after_it():
    market = Market("2024-07-03T10:00")

    assert states(market.timeline("2024-07-05T06:30")) == [
        "2024-07-03T13:00:00-04:00 late",
        "2024-07-03T17:00:00-04:00 closed",
        "2024-07-05T06:30:00-04:00 pre_open",
    ]


def test_the_hours_follow_daylight_saving_over_a_weekend():
    market = Market("2024-03-08T19:00")

    assert states(market.timeline("2024-03-11T09:30")) == [
        "2024-03-08T20:00:00-05:00 closed",
        "2024-03-11T06:30:00-04:00 pre_open",
        "2024-03-11T07:00:00-04:00 early",
        "2024-03-11T09:30:00-04:00 core",
    ]


@pytest.mark.parametrize("day", ["2024-01-06", "2024-03-29", "2012-10-30", "2018-12-05"])
def test_no_order_is_taken_on_a_weekend_a_holiday_or_a_special_closure(day):
    assert Market(f"{day}T10:00").send("buy b1 100 10.00") == ["rejected b1 wrong_session"]


def test_an_early_close_brings_its_imbalance_freeze_and_breaker_cut_off_forward():
    market = Market("2024-11-29T10:00")
    market.send("buy b1 100 market tif=close")

    assert market.timeline("12:25:01") == ["2024-11-29T12:00:00-05:00 imbalance close 0@- 100 buy"]
    assert market.send("mwcb 1") == []
    market.wait("12:50")
    assert market.send("cancel b1") == ["rejected b1 auction_freeze"]


def test_the_closing_auction_sets_the_next_previous_close():
    market = Market()
    market.send("buy b1 100 10.50 tif=close", "sell s1 100 10.50 tif=close")
    market.wait("17:00")
    market.send("print 100@12.00")

    assert "auction open 0@- 9.45 11.55" in market.wait("2024-01-03T09:30")


def test_a_day_with_no_sale_keeps_the_previous_close():
    market = Market()
    market.send("print 100@10.50")
    market.wait("2024-01-03T10:00")

    assert "auction open 0@- 9.45 11.55" in market.wait("2024-01-04T09:30")


def test_the_short_sale_restriction_lasts_through_the_next_trading_day():
    market = Market("2024-01-05T10:00")
    market.send("quote Q 9.00x500 9.04x500", "print 100@9.00")

    market.wait("2024-01-08T19:59")
    assert market.send("short s1 100 9.00") == ["repriced s1 9.01"]
    market.wait("2024-01-09T07:00")
    assert market.send("short s2 100 9.00") == ["routed s2 100@9.00 Q"]


def test_another_fall_on_the_second_day_carries_it_to_a_third():
    market = Market()
    market.send("print 100@9.00")
    market.wait("2024-01-03T10:00")
    market.send("quote Q 8.10x500 8.14x500", "print 100@8.10")

    market.wait("2024-01-04T10:00")
    assert market.send("short s1 100 8.10") == ["repriced s1 8.11"]


def test_the_median_spread_is_learnt_from_the_days_before():
    market = Market()

    assert not crumbles_at_four_cents(market, "2024-01-02")
    assert crumbles_at_four_cents(market, "2024-01-03")


def test_a_given_median_spread_is_never_relearnt():
    market = Market(median_spread="0.03")
    market.send(CRUMBLE[0])

    assert not crumbles_at_four_cents(market, "2024-01-03")


@pytest.mark.parametrize(("narrows_at", "crumbles"), [("12:44", False), ("12:46", True)])
def test_the_median_is_weighted_by_time_in_the_core_session(narrows_at, crumbles):
    market = Market("2024-01-02T07:00")
    hold_spread(market, "2024-01-02", "07:00", "10.04")
    hold_spread(market, "2024-01-02", narrows_at, "10.02")

    assert crumbles_at_four_cents(market, "2024-01-03") == crumbles


@pytest.mark.parametrize(("day", "crumbles"), [("2024-03-21", False), ("2024-03-27", True)])
def test_the_median_forgets_all_but_thirty_days(day, crumbles):
    """Forty narrow days, then 14 or 18 wide ones."""
    market = Market("2024-01-03T07:00")
    hold_spread(market, "2024-01-03", "07:00", "10.02")
    hold_spread(market, "2024-03-01", "07:00", "10.04")

    assert crumbles_at_four_cents(market, day) == crumbles


def test_a_close_under_a_dollar_leaves_the_pilot_from_the_next_day():
    market = Market(group="g3", prev_close="1.00")
    market.send("print 100@0.95")

    market.wait("17:00")
    assert market.send("buy b1 100 0.9512") == ["rejected b1 bad_price"]
    market.wait("2024-01-03T10:00")
    assert market.send("buy b1 100 0.9512", "buy t1 100 0.95 type=tracking") == []


def test_bands_and_breakers_last_one_day():
    market = Market()
    market.send("bands 9.50 10.50", "mwcb 1")

    market.wait("2024-01-03T10:00")
    assert market.send("buy b1 100 10.60", "mwcb 1") == ["state halted"]


def test_a_regulatory_halt_lasts_overnight():
    market = Market()
    market.send("halt")

    assert market.wait("2024-01-03T11:00") == ["state closed", "state halted"]
    assert market.send("resume") == ["auction halt 0@- 9.50 10.50", "state core"]


def test_a_level_3_halt_does_not():
    market = Market()
    market.send("mwcb 3")

    assert market.send("resume") == []
    assert market.wait("2024-01-03T07:00") == ["state closed", "state pre_open", "state early"]


def test_a_symbol_listed_during_a_breaker_is_halted_with_the_rest():
    market = Market()
    market.send("mwcb 1")
    market.wait("10:05")
    market.apply({"cmd": "symbol", "sym": "NEW"})

    assert market.send("buy b1 100 10.00 tif=ioc", sym="NEW") == ["rejected b1 halted"]
    assert market.wait("10:15").count("state core") == 2


def test_after_a_pause_the_bands_centre_on_the_auction_price():
    market = Market()
    market.send("bands 9.50 10.50", "buy b1 100 10.80")
    market.wait("10:01")
    market.send("sell s1 100 10.80")

    assert market.wait("10:05:15")[-4:] == [
        "auction halt 100@10.80 9.50 11.03",
        "trade 100@10.80 b1 s1 none",
        "state core",
        "bands 10.26 11.34",
    ]


def test_an_auction_gives_its_events_in_order():
    market = Market("2024-01-02T07:30")
    market.send("buy old 100 9.00 sessions=early", "buy b1 200 10.00 tif=open")
    market.send("sell s1 100 10.00 tif=open", "buy new 100 9.50 type=primary_peg sessions=core")
    market.wait("09:29:59")

    assert market.wait("09:30") == [
        "auction open 100@10.00 9.00 11.00",
        "trade 100@10.00 b1 s1 none",
        "cancelled b1 100 unfilled",
        "cancelled old 100 expired",
        "state core",
        "cancelled new 100 no_reference",
    ]


def test_repriced_reports_each_new_display_price_and_no_other_change():
    market = Market()
    market.send("quote Q 10.00x500 10.02x500")

    assert market.send("buy b1 100 10.05 type=non_routable") == ["repriced b1 10.01"]
    assert market.send("quote Q 10.00x500 10.01x500") == []
    assert market.send("quote Q 10.00x500 10.07x500") == ["repriced b1 10.05"]
