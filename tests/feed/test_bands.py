"""Bands from prints, by the LULD Plan."""

import csv
import gzip
import random
from decimal import Decimal

import pytest

from feed.files.taq import read_trades
from feed.files.text import Source
from feed.handler import FeedHandler
from shards.commands import BANDS, clock, halt, resume, symbol, tape_print
from shards.prices import DOLLAR, format_price
from shards.times import SECOND
from tests.feed.files.samples import at, dollars
from tests.feed.plain_bands import plain_bands
from tests.program import shared


def listed(time, prev_close="10.00", tier=1):
    return symbol("ABC", t=at(time), prev_close=dollars(prev_close), tier=tier)


def sale(time, price, qty=100, opening=False):
    return tape_print("ABC", dollars(price), qty, t=at(time), role=int(opening))


def bands_of(commands):
    return [(c[1], format_price(c[3]), format_price(c[4])) for c in commands if c[0] == BANDS]


def bands(*commands, until):
    return bands_of(FeedHandler().apply([*commands, clock(at(until))]))


@pytest.mark.parametrize(
    ("prev_close", "tier", "by_day", "at_the_close"),
    [
        ("10.00", 1, ("9.50", "10.50"), ("9.00", "11.00")),
        ("10.10", 1, ("9.60", "10.61"), ("9.09", "11.11")),
        ("3.01", 2, ("2.71", "3.31"), None),
        ("3.00", 2, ("2.40", "3.60"), ("1.80", "4.20")),
        ("0.75", 1, ("0.60", "0.90"), ("0.45", "1.05")),
        ("0.74", 2, ("0.59", "0.89"), ("0.44", "1.04")),
        ("0.10", 1, ("0.025", "0.175"), ("0.0001", "0.25")),
    ],
)
def test_the_previous_close_and_the_tier_fix_the_width(prev_close, tier, by_day, at_the_close):
    wider = [(at("15:35"), *at_the_close)] if at_the_close else []

    assert bands(listed("04:00", prev_close, tier), until="20:00") == [
        (at("09:30"), *by_day),
        *wider,
    ]


def test_a_symbol_with_no_tier_gets_no_bands():
    assert bands(listed("04:00", tier=0), sale("10:00", "20"), until="20:00") == []


def test_the_row_stays_the_same_all_day():
    found = bands(listed("10:00", "3.10"), sale("10:01", "2.00"), until="12:00")

    assert found[-1] == (at("10:01"), "1.90", "2.10")


def test_the_reference_is_the_plain_mean_once_that_is_one_percent_away():
    prints = [sale("10:01", "10.09", qty=9000), sale("10:02", "10.10"), sale("10:03", "10.11")]

    assert bands(listed("10:00"), *prints, until="10:04")[1:] == [(at("10:03"), "9.60", "10.61")]


def test_a_reference_stands_for_thirty_seconds():
    prints = [sale("10:00:10", "10.20"), sale("10:00:40", "10.60")]

    assert bands(listed("10:00"), *prints, until="10:04")[1:] == [
        (at("10:00:30"), "9.69", "10.71"),
        (at("10:01:00"), "9.88", "10.92"),
    ]


def test_the_window_slides_with_no_new_print_and_an_empty_one_changes_nothing():
    prints = [sale("10:01", "9.95"), sale("10:02", "10.20")]

    assert bands(listed("10:00"), *prints, until="12:00")[1:] == [(at("10:06"), "9.69", "10.71")]


def test_prints_near_the_reference_set_no_timer():
    handler = FeedHandler()

    handler.apply([listed("10:00"), sale("10:01", "10.09"), sale("10:02", "9.91")])

    assert handler.next_due() == at("15:35")


def test_prints_of_one_instant_take_no_more_room_than_one():
    handler = FeedHandler()

    handler.apply([listed("10:00"), *[sale("10:01", "10.00")] * 1000])

    assert len(handler.snapshot().books["ABC"]) < 200


def test_an_opening_print_is_the_reference_at_once_and_earlier_trades_do_not_count():
    prints = [sale("09:00", "5"), sale("09:30:01", "8"), sale("09:30:02", "12.00", opening=True)]

    assert bands(listed("04:00"), *prints, until="12:00") == [
        (at("09:30"), "9.50", "10.50"),
        (at("09:30:02"), "11.40", "12.60"),
    ]


def test_trades_before_a_halt_do_not_count_after_it():
    before = [listed("10:00"), sale("10:01", "9.91"), halt("ABC", t=at("10:02"))]

    found = bands(*before, resume("ABC", t=at("10:03")), sale("10:04", "10.20"), until="10:05")

    assert found[1:] == [(at("10:04"), "9.69", "10.71")]


def test_with_no_previous_close_the_first_print_stands_in():
    assert bands(listed("04:00", "0"), sale("09:45", "2.00"), until="12:00") == [
        (at("09:45"), "1.60", "2.40")
    ]


def test_an_early_close_a_holiday_and_the_close_as_the_next_previous_close():
    closing_auction, after_hours = (
        sale("2024-07-03T13:00:07", "2.50"),
        sale("2024-07-03T14:00", "9"),
    )

    assert bands(
        listed("2024-07-03T04:00"), closing_auction, after_hours, until="2024-07-05T12:00"
    ) == [
        (at("2024-07-03T09:30"), "9.50", "10.50"),
        (at("2024-07-03T12:35"), "9.00", "11.00"),
        (at("2024-07-05T09:30"), "2.00", "3.00"),
    ]


def test_on_the_open_clock_bands_never_widen_and_the_day_turns_at_midnight():
    handler = FeedHandler("open")
    sunday = "2024-03-24T"

    passed = handler.apply([listed("12:00")], at(sunday + "03:00"))
    passed += handler.apply([sale("12:00", "10.04")], at(sunday + "23:00"))
    assert handler.next_due() == at("00:00")
    passed += handler.apply([], at("00:00:01"))

    assert bands_of(passed) == [
        (at(sunday + "03:00"), "9.50", "10.50"),
        (at("00:00"), "9.54", "10.54"),
    ]


def in_dollars(commands):
    return [(t, Decimal(lower), Decimal(upper)) for t, lower, upper in bands_of(commands)]


@pytest.mark.parametrize("seed", range(12))
def test_a_plain_computation_agrees_on_a_wild_day(seed):
    chance = random.Random(seed)
    prev_close, tier = chance.choice(["0.15", "0.80", "3.00", "45.00"]), chance.choice([1, 2])
    t, price, prints = at("09:20"), dollars(prev_close), []
    while t < at("16:02"):
        t += chance.choice([0, 1, SECOND, 10 * SECOND, 30 * SECOND, 30 * SECOND, 150 * SECOND])
        price = max(1000, round(price * chance.gauss(1, 0.008)))
        prints.append(tape_print("ABC", price, 1, t=t, role=int(chance.random() < 0.01)))

    passed = FeedHandler().apply([listed("04:00", prev_close, tier), *prints])

    plain = [(p[1], Decimal(p[3]) / DOLLAR, p[5]) for p in prints]
    assert in_dollars(passed) == plain_bands(
        plain, Decimal(prev_close), tier, at("09:30"), at("16:00")
    )
    assert len(bands_of(passed)) > 50


def test_a_plain_computation_agrees_on_a_real_day():
    path, day = shared("data/taq/trades-20180102.csv.gz"), "2018-01-02T"
    with gzip.open(path, "rt") as file:
        eligible = [
            (at(day + row["TIME_M"]), Decimal(row["PRICE"]), "O" in row["TR_SCOND"])
            for row in csv.DictReader(file)
            if set(row["TR_SCOND"]) <= set(" FO6")
        ]
    prints = list(read_trades(Source(path)))
    listing = symbol("XXX", t=at(day + "04:00"), prev_close=dollars("157.80"), tier=1)

    found = in_dollars(FeedHandler().apply([listing, *prints]))

    assert len(prints) == len(eligible) == 21_542
    assert found == plain_bands(
        eligible, Decimal("157.80"), 1, at(day + "09:30"), at(day + "16:00")
    )
    assert len(found) > 3  # the previous close, the open, the wider bands, and a move
