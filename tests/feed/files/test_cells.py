from datetime import date

import pytest

from feed.files.dates import Dates
from feed.files.names import respell, ticker
from feed.files.numbers import Numbers
from shards.errors import InputError
from tests.feed.files.samples import at, dollars

DAY = date(2024, 3, 25)


@pytest.mark.parametrize(
    ("delimiter", "cells", "prices"),
    [
        (",", [".8495", "4", "$10.50", "1e2", "1.234"], ["0.8495", "4", "10.50", "100", "1.234"]),
        (",", ["1,234.50", "1,234"], ["1234.50", "1234"]),
        (",", ["10,25", "10,005", "1.234"], ["10.25", "10.005", "1234"]),
        (";", ["10,005", "1.234,5", "1 234,5"], ["10.005", "1234.5", "1234.5"]),
        (";", ["10.25", "10.005"], ["10.25", "10.005"]),
        (";", ["0.125"], ["0.125"]),
    ],
)
def test_a_tables_prices_share_one_decimal_mark(delimiter, cells, prices):
    numbers = Numbers(delimiter)

    assert [numbers.price(cell, "bid") for cell in cells] == list(map(dollars, prices))


@pytest.mark.parametrize(
    ("delimiter", "cells", "cause"),
    [
        (",", ["1,234"], "write 1234 or 1.2340"),
        (";", ["1.234"], "thousands or decimals"),
        (";", ["10,25", "10.25"], "earlier numbers have ','"),
        (",", ["1,2,3"], "not a number"),
        (",", ["NaN"], "not a number"),
        (",", ["-1"], "not from 0"),
        (",", ["0.0000001"], "six decimals"),
    ],
)
def test_a_doubtful_price_is_refused(delimiter, cells, cause):
    numbers = Numbers(delimiter)
    with pytest.raises(InputError, match=cause):
        [numbers.price(cell, "bid") for cell in cells]


def test_sizes_are_whole():
    assert Numbers(",").count("1,000", "size") == Numbers(";").count("1.000", "size") == 1000
    for doubtful in ("1.000", "0.5", "-3", "1e30"):
        with pytest.raises(InputError):
            Numbers(",").count(doubtful, "size")


@pytest.mark.parametrize(
    "text",
    [
        *("20240325", "2024/3/25", "03/25/2024", "25/03/2024", "25.03.24", "25-Mar-24"),
        *("March 25, 2024", "45376", "2024-03-25 00:00:00", "20,240,325"),
    ],
)
def test_spellings_of_a_date(text):
    assert Dates().day(text) == DAY


def test_a_date_that_reads_two_ways_needs_something_to_settle_it():
    with pytest.raises(InputError, match="write 2024-03-04 or 2024-04-03"):
        Dates().day("03/04/2024")
    assert Dates(expected=date(2024, 4, 3)).day("03/04/2024") == date(2024, 4, 3)

    dates = Dates()
    dates.day("03/25/2024")
    assert dates.day("03/04/2024") == date(2024, 3, 4)
    with pytest.raises(InputError, match="no day 3 in month 25"):
        dates.day("25/03/2024")


@pytest.mark.parametrize(
    ("text", "time"),
    [
        ("4:00:00.050697472", "04:00:00.050697472"),
        ("040000050697472", "04:00:00.050697472"),
        ("40000050697472", "04:00:00.050697472"),
        ("093000123", "09:30:00.123"),
        ("9:30", "09:30"),
        ("09:30:00,5", "09:30:00.5"),
        ("12:01 am", "00:01"),
        ("12:01:02 P.M.", "12:01:02"),
        ("2024-03-26 13:30:00.25Z", "2024-03-26T09:30:00.25"),
        ("26MAR2024:09:30:00", "2024-03-26T09:30"),
    ],
)
def test_spellings_of_a_time(text, time):
    dates = Dates()

    assert [dates.instant(text, DAY), dates.instant(text, DAY)] == [at(time), at(time)]


@pytest.mark.parametrize(
    "text",
    [
        "",
        "24:00",
        "13:00 PM",
        "30:00.1",
        "9.3E+13",
        "34200",
        "20240325",
        "20240105093000",
        "09:30:00.1234567891",
    ],
)
def test_a_time_that_is_wrong_or_has_lost_digits_is_refused(text):
    with pytest.raises(InputError, match="not a time"):
        Dates().instant(text, DAY)


def test_times_in_one_second_differ_by_their_fraction_and_their_zone():
    dates, second = Dates(), "2024-03-25T13:30:00"
    texts = [second + rest for rest in (".25", ".5", "", ".5Z", ".000000001Z", ".5-05:00", ",75")]
    times = ["13:30:00.25", "13:30:00.5", "13:30", "09:30:00.5", "09:30:00.000000001", "14:30:00.5"]

    assert [dates.instant(text, DAY) for text in texts] == list(map(at, [*times, "13:30:00.75"]))


@pytest.mark.parametrize(
    ("spelling", "others"),
    [
        ("BRK.B", [("BRK B",), ("brk/b",), ("BRK", "B"), (" BRK   B ",)]),
        ("ABR.PRA", [("ABR$A",), ("ABRpA",), ("ABR PRA",), ("abr", "pra")]),
        ("WEL.WSA", [("WEL.WS.A",), ("WEL WSA",)]),
        ("GAB.RT", [("GABr",), ("GAB RT",)]),
        ("SHOP", [("shop",), ("Shop",)]),
    ],
)
def test_a_security_has_one_spelling(spelling, others):
    assert {ticker(*other) for other in others} == {spelling}


def test_other_names_are_left_alone():
    for name in ("BRK-B", "abc", "=1+1", "my own symbol"):
        assert respell(name) == name
