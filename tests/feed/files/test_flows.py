import pytest

from feed.files.flows import Flow
from feed.files.text import Source
from shards.commands import BUY, SELL, cancel, order, replace, symbol
from shards.errors import InputError
from tests.feed.files.samples import SAMPLES, at, dollars, read
from tests.program import shared

LOBSTER = "ABC_2024-03-25_34200000_57600000_message_5.csv"


def test_a_flows_prices_are_cents_and_a_modify_loses_its_place(tmp_path):
    assert read(tmp_path, "flow", SAMPLES["flow"], sym="A")[0] == [
        order("A", "7", SELL, 1200, dollars("10.01")),
        replace("A", "7", 50, dollars("10.02"), requeue=True),
        order("A", "8", BUY, 10, dollars("10.02"), tif="ioc"),
        cancel("A", "7"),
    ]


def test_a_price_in_dollars_is_not_taken_for_cents(tmp_path):
    assert read(tmp_path, "flow", "op,id,side,price,qty\nnew,1,buy,10.01,5")[1] == [
        "2: the price in cents '10.01' is not a whole number, 0 or more"
    ]


def test_lobsters_executions_are_ioc_orders_and_unseen_orders_are_counted(tmp_path):
    text = """\
34200.000000001,1,11,100,100100,-1
34201,4,11,30,100100,-1
34202,2,11,20,100100,-1
34203,3,99,10,100100,-1
34203,5,0,10,100050,1
34204,3,11,50,100100,-1
34205,4,11,1,100100,-1
"""
    assert read(tmp_path, "lobster", text, LOBSTER) == (
        [
            order("ABC", "11", SELL, 100, dollars("10.01"), t=at("09:30:00.000000001")),
            order("ABC", "x1", BUY, 30, dollars("10.01"), tif="ioc", t=at("09:30:01")),
            replace("ABC", "11", 80, t=at("09:30:02")),  # a total, fills included
            cancel("ABC", "11", t=at("09:30:04")),
        ],
        ["skipped 3 messages about orders never seen"],
    )


def test_as_a_file_of_commands_a_flow_lists_its_symbol(tmp_path):
    found, _ = read(tmp_path, "commands", SAMPLES["lobster"], LOBSTER)

    assert found[0] == symbol("ABC", t=at("09:30:00.125"), price_protection=False)
    assert found[1:] == read(tmp_path, "lobster", SAMPLES["lobster"], LOBSTER)[0]


def test_a_bad_first_message_is_not_taken_for_a_title(tmp_path):
    _, reports = read(tmp_path, "lobster", "Monday\n34200,1,5,ten,100100,1\n" + SAMPLES["lobster"])

    assert reports == ["2: size 'ten' is not a number"]


def test_lobsters_book_file_is_not_a_flow(tmp_path):
    with pytest.raises(InputError, match="not an order flow"):
        read(tmp_path, "lobster", "100100,1,100000,3,100200,5,99900,1\n")


def test_each_real_message_is_a_command_or_is_counted():
    source = Source(shared("data/lobster/AMZN_2012-06-21_34200000_57600000_message_5.csv.gz"))
    flow = Flow(source)

    assert sum(1 for _ in flow) + flow.skipped == 155_935
    assert (flow.sym, source.bad_lines) == ("AMZN", 0)
