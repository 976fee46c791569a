"""Commands, prices and times as users write them."""

from decimal import Decimal

import pytest

from shards import codec
from shards.errors import InputError
from shards.parsing import describe_command, parse_command
from shards.prices import BAD_PRICE, format_price, parse_price
from shards.times import DEFAULT_START, format_time, parse_time

ORDER = {"cmd": "order", "sym": "ABC", "id": "b1", "side": "buy", "qty": 100, "price": "10.00"}


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        ("10", "10.00"),
        (".8495", "0.8495"),
        ("10.015", "10.015"),
        (10.05, "10.05"),
        (Decimal("1E+1"), "10.00"),
        ("0.000050000", "0.00005"),
        ("999999.99", "999999.99"),
    ],
)
def test_prices_are_read_exactly(written, shown):
    assert format_price(parse_price(written)) == shown


@pytest.mark.parametrize("written", ["-1", "1000000", "999999.991", "10.0000001", "1e999999999"])
def test_a_number_that_is_no_price_is_left_for_the_book_to_refuse(written):
    assert parse_price(written) == BAD_PRICE


@pytest.mark.parametrize("written", ["", ".", "ten", "NaN", "Infinity", "1_000", "1,000"])
def test_what_is_no_number_is_an_error(written):
    with pytest.raises(InputError, match="is not a decimal number"):
        parse_price(written)


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        ("9:30", "2024-01-02T09:30:00-05:00"),
        ("10:00:01.01", "2024-01-02T10:00:01.010-05:00"),
        ("10:00:01.000000001", "2024-01-02T10:00:01.000000001-05:00"),
        ("2024-07-01T10:00", "2024-07-01T10:00:00-04:00"),
        ("2024-07-01T14:00:00.5Z", "2024-07-01T10:00:00.500-04:00"),
        ("2024-03-10T04:00", "2024-03-10T04:00:00-04:00"),
    ],
)
def test_times_are_new_yorks(written, shown):
    assert format_time(parse_time(written, DEFAULT_START)) == shown


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"cmd": "buy"}, "unknown cmd 'buy'"),
        ({"sym": "ABC"}, "the field 'cmd' is missing"),
        (ORDER | {"colour": "red"}, "unknown field 'colour' for order"),
        (ORDER | {"type": "stop"}, "unknown type 'stop'"),
        (ORDER | {"qty": "many"}, "qty must be a whole number"),
        (ORDER | {"qty": True}, "qty must be a whole number"),
        (ORDER | {"price": [1]}, "price must be a decimal number"),
        (ORDER | {"alo": "yes"}, "alo must be true or false"),
        (ORDER | {"sessions": []}, "sessions must be a list"),
        (ORDER | {"id": "x" * 65}, "id is 65 characters long, and the limit is 64"),
        (ORDER | {"sym": "A\nB"}, "sym must be printable text"),
        (ORDER | {"t": "25:00"}, "not a time of day"),
        (ORDER | {"t": "2024-02-30T10:00"}, "is not a time"),
        (ORDER | {"t": "9999-01-01T10:00"}, "the year 9999"),
        ({"cmd": "mwcb", "level": 4}, "level must be 1 or 2 or 3"),
        ({"cmd": "symbol", "sym": "A", "rulebook": "nasdaq"}, "unknown rulebook 'nasdaq'"),
    ],
)
def test_a_line_that_is_no_command_names_its_fault(fields, message):
    with pytest.raises(InputError, match=message):
        parse_command(fields, 0)


@pytest.mark.parametrize(
    "fields",
    [
        ORDER,
        ORDER | {"type": "market_peg", "offset": "0.00", "sessions": ["early", "core"]},
        ORDER | {"type": "mpl", "mts": 100, "mts_mode": "each", "stp": "both", "alo": True},
        {"cmd": "replace", "sym": "ABC", "id": "b1", "mpid": "ABCD", "qty": 0},
        {"cmd": "quote", "sym": "ABC", "venue": "Q", "ask": "10.03", "ask_qty": 500},
        {"cmd": "ssr", "sym": "ABC", "on": False, "t": "2024-01-02T10:00:00-05:00"},
        {"cmd": "mwcb", "level": 2},
    ],
)
def test_a_command_comes_back_from_the_journal_as_it_was_written(fields):
    [stored] = codec.unpack(codec.pack([parse_command(fields, 0)]))

    assert describe_command(stored) == fields
