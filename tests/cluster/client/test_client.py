"""The same calls, on an exchange in this process and on a cluster."""

import asyncio
import itertools
import os
import re
import signal
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from decimal import Decimal

import pytest

from cluster import client
from cluster.client import (
    Accepted,
    AsyncClient,
    Cancelled,
    CurbError,
    InputError,
    Refused,
    Routed,
    State,
    Trade,
    connect,
    in_process,
)
from cluster.launch import Cluster
from cluster.observer import Observer
from cluster.settings import Settings
from shards import events
from tests.interpreter import python
from tests.program import ROOT

NAMES = (f"S{n}" for n in itertools.count())


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Cluster(Settings(data=tmp_path_factory.mktemp("client") / "data", shards=2)) as running:
        yield running


@pytest.fixture(params=["in process", "cluster"])
def exchange(request):
    if request.param == "in process":
        return in_process(mpid="ALFA")
    line = connect(request.getfixturevalue("cluster").data, mpid="ALFA")
    request.addfinalizer(line.close)
    return line


@pytest.fixture
def sym(exchange):
    """A new symbol, quoted 10.00 to 10.03 away."""
    sym = next(NAMES)
    exchange.list_symbol(sym, prev_close="10.00")
    exchange.quote(sym, "Q", "10.00", "10.03", bid_qty=500, ask_qty=500)
    return sym


def test_a_midpoint_trade_has_an_exact_decimal_price(exchange, sym):
    hidden = exchange.place(sym, "buy", 200, Decimal("10.05"), type="mpl")

    sale = exchange.as_firm("BRVO").place(sym, "sell", 100, 10.0)

    (trade,) = sale.fills
    assert (trade.price, trade.qty, trade.taker) == (Decimal("10.015"), 100, "sell")
    assert (trade.buy_mpid, trade.buy) == ("ALFA", hidden.id)
    assert (trade.sell_mpid, trade.sell) == ("BRVO", sale.id)
    assert (hidden.filled, sale.filled) == (0, 100)


def test_shares_filled_away_count_as_fills(exchange, sym):
    order = exchange.place(sym, "buy", 700, "10.03")

    assert [(type(fill), fill.qty) for fill in order.fills] == [(Routed, 500)]


def test_an_order_is_replaced_shown_in_the_book_and_cancelled(exchange, sym):
    exchange.place(sym, "buy", 300, "9.98", id="mine")

    exchange.replace(sym, "mine", qty=200, price="9.99")
    (piece,) = exchange.book(sym).bids
    (cancelled,) = exchange.cancel(sym, "mine").events

    assert (piece.id, piece.qty, piece.display) == ("mine", 200, Decimal("9.99"))
    assert (type(cancelled), cancelled.qty, cancelled.reason) == (Cancelled, 200, "requested")


def test_a_refusal_is_raised_with_its_reason(exchange, sym):
    order = exchange.place(sym, "buy", 100, "9.99")

    with pytest.raises(Refused, match="bad_price"):
        exchange.place(sym, "buy", 100, "9.995")
    with pytest.raises(Refused, match="unknown_symbol"):
        exchange.book("NOPE")
    with pytest.raises(Refused) as refusal:
        exchange.as_firm("BRVO").cancel(sym, order.id)
    assert refusal.value.reason == "unknown_order"


def test_a_batch_gives_rejections_as_events_and_a_malformed_one_sends_nothing(exchange, sym):
    order = {"cmd": "order", "sym": sym, "id": "a", "side": "buy", "qty": 100, "price": "9.99"}

    with pytest.raises(InputError, match="command 2: unknown side 'long'"):
        exchange.send([order, order | {"side": "long"}])
    first, second = exchange.send([order, order])

    assert (type(first), first.mpid, second.reason) == (Accepted, "ALFA", "duplicate_id")


def test_following_from_a_seq_gives_each_later_event_once(exchange, sym):
    placed = [exchange.place(sym, "buy", 100, "9.99").events[0] for _ in range(3)]

    with exchange.follow(sym, after=placed[0].seq, timeout=0) as stream:
        assert list(stream) == placed[1:]
        later = exchange.place(sym, "buy", 100, "9.98")
        assert list(stream) == later.events


def test_following_starts_at_the_call_and_keeps_to_its_symbol(exchange, sym):
    exchange.place(sym, "buy", 100, "9.99")
    exchange.list_symbol(other := next(NAMES))

    with exchange.follow(sym) as stream, ThreadPoolExecutor() as threads:
        waiting = threads.submit(next, stream)
        exchange.place(other, "buy", 100, "9.99")
        order = exchange.place(sym, "buy", 100, "9.98")

        assert waiting.result() == order.events[0]
        assert stream.poll() == []


def test_threads_share_a_client_and_each_gets_its_own_answer(exchange, sym):
    with ThreadPoolExecutor(4) as threads:
        orders = list(threads.map(lambda _: exchange.place(sym, "buy", 100, "9.99"), range(20)))

    assert all(order.events[0].id == order.id for order in orders)
    assert len(exchange.book(sym).bids) == 20


def test_asyncio_has_the_same_calls_and_a_cancelled_wait_loses_nothing(exchange, sym):
    async def trade():
        async with AsyncClient(exchange) as line:
            stream = await line.follow(sym)
            with pytest.raises(TimeoutError):
                await asyncio.wait_for(anext(stream), 0.01)
            orders = await asyncio.gather(
                line.place(sym, "buy", 100, "10.01"),
                line.as_firm("BRVO").place(sym, "sell", 100, "10.01"),
            )
            caused = orders[0].events + orders[1].events
            return caused, [await anext(stream) for _ in caused]

    caused, followed = asyncio.run(trade())

    assert followed == caused
    assert [event.taker for event in caused if isinstance(event, Trade)] == ["sell"]


def test_time_in_process_moves_only_when_told():
    exchange = in_process()
    exchange.list_symbol("ABC", prev_close="10.00")
    exchange.place("ABC", "buy", 100, "9.99", id="day")

    assert exchange.advance(timedelta(minutes=5)) == []
    assert exchange.now().isoformat() == "2024-01-02T10:05:00-05:00"
    closing = exchange.advance("16:00")

    assert [e.reason for e in closing if isinstance(e, Cancelled)] == ["expired"]
    assert [(e.state, e.t.hour) for e in closing if isinstance(e, State)] == [("late", 16)]


def test_a_cluster_on_wall_time_cannot_be_advanced_and_a_closed_client_says_so(cluster):
    with connect(cluster.data) as exchange, pytest.raises(InputError, match="wall time"):
        exchange.advance("16:00")
    with pytest.raises(CurbError, match="closed"):
        exchange.book("ABC")


@pytest.mark.parametrize("part", ["redis", "shard"])
def test_each_order_takes_effect_once_though_a_part_is_killed_among_them(cluster, part):
    with Observer(cluster.connection) as observer:
        status = observer.status()
    victims = [status.redis_pid] if part == "redis" else [shard.pid for shard in status.shards]
    with connect(cluster.data) as exchange, ThreadPoolExecutor(1) as thread:
        exchange.list_symbol(sym := next(NAMES))
        stream = exchange.follow(sym)
        orders = [thread.submit(exchange.place, sym, "buy", 100, "9.99") for _ in range(60)]
        orders[10].result()
        for pid in victims:
            os.kill(pid, signal.SIGKILL)
        orders.append(thread.submit(exchange.place, sym, "buy", 100, "9.99"))
        ids = [order.result().id for order in orders]

        assert [(event.seq, event.id) for event in stream.poll()] == list(enumerate(ids, 1))
        assert [piece.id for piece in exchange.book(sym).bids] == ids


def test_every_event_has_a_class_with_all_of_its_fields():
    for name, fields in events.FIELDS.items():
        typed = set(getattr(client, name.title()).__struct_fields__)
        assert typed == {"sym", "seq", "t_ns", *fields}


def test_an_exchange_in_process_imports_neither_ray_nor_redis():
    script = (
        "from cluster.client import in_process; in_process().list_symbol('ABC'); import sys; "
        "print({'ray', 'redis', 'hiredis', 'cluster.client'} & set(sys.modules))"
    )

    assert python("-c", script).stdout == "{'cluster.client'}\n"


def test_the_example_market_maker_does_the_same_in_process_and_on_a_cluster(cluster):
    example = (ROOT / "examples" / "market_maker.py", "--rounds", 40)

    here, there = python(*example), python(*example, "--data", cluster.data)

    assert (there.stdout, there.stderr) == (here.stdout, "")
    assert int(here.stdout.split()[0]) > 20
    with connect(cluster.data) as exchange:
        book = exchange.book("MAKE")
    assert book.bids + book.asks == ()


def test_the_manuals_examples_print_what_it_says():
    page = (ROOT / "docs" / "client.md").read_text()
    script = "\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL))

    done = python("-c", script)

    assert done.stdout.splitlines() == re.findall(r"\)  # (.*)", script) != []
