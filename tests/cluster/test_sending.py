"""A batch takes effect once, whole and in order, whatever happens on its way."""

import socket
import threading
from contextlib import contextmanager, suppress
from dataclasses import replace

import pytest

from cluster import link
from cluster.delivery import finish_deliveries
from cluster.follower import Follower, Gatherer
from cluster.layout import JOURNAL
from cluster.link import Unreachable
from cluster.sender import MAX_BATCH, Overloaded, Sender
from feed.exchange import Exchange
from ops.market.listings import make_listings
from ops.market.mix import read_mix
from shards import commands, events
from shards.errors import CurbError, InputError
from shards.times import DEFAULT_START, HOUR
from tests.cluster.rig import DOLLAR, bench, buy, by_symbol, frozen, market_batches

LISTINGS = [commands.symbol(sym, prev_close=10 * DOLLAR) for sym in ("ABC", "XYZ")]


def answers(cluster):
    cluster.work()
    return [(events.NAMES[event[0]], event[1], event[5]) for event in cluster.events()]


@contextmanager
def losing_an_answer(url, to):
    """A way to the server that breaks once: after passing on a request that holds `to`."""
    broken = threading.Event()

    def relay(client):
        with suppress(OSError), client, socket.socket(socket.AF_UNIX) as server:
            server.connect(url.removeprefix("unix://"))
            threading.Thread(target=answer, args=(server, client), daemon=True).start()
            while request := client.recv(1 << 20):
                if to in request and not broken.is_set():
                    broken.set()
                    client.shutdown(socket.SHUT_RDWR)
                server.sendall(request)

    def answer(server, client):
        with suppress(OSError):
            while reply := server.recv(1 << 20):
                client.sendall(reply)

    def accept(listener):
        with suppress(OSError):
            while True:
                threading.Thread(target=relay, args=listener.accept()[:1], daemon=True).start()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=accept, args=(listener,), daemon=True).start()
        yield f"redis://127.0.0.1:{listener.getsockname()[1]}"
    assert broken.is_set()


def test_a_batch_whose_answer_is_lost_is_not_appended_twice(tmp_path):
    with bench(tmp_path) as cluster:
        with losing_an_answer(cluster.connection.redis[0], to=b"only-once") as url:
            sender = Sender(replace(cluster.connection, redis=(url,)))
            sender.send(LISTINGS)
            sender.send([buy("ABC", "only-once")])

        assert answers(cluster) == [("accepted", "ABC", "only-once")]


def test_a_named_sender_can_send_again_after_its_own_restart(tmp_path):
    with bench(tmp_path) as cluster:
        first, twin = Sender(cluster.connection, "desk"), Sender(cluster.connection, "desk")
        first.send([*LISTINGS, buy("ABC", "a")], number=7)

        twin.send([*LISTINGS, buy("ABC", "a")], number=7)
        restarted = Sender(cluster.connection, "desk")

        assert restarted.last_stored() == 7
        assert restarted.send([buy("ABC", "b")]) == 8
        assert answers(cluster) == [("accepted", "ABC", "a"), ("accepted", "ABC", "b")]


def test_orders_skip_the_feed_but_never_overtake_their_senders_quotes(tmp_path):
    with bench(tmp_path, clock="open") as cluster:
        sender = Sender(cluster.connection, direct=True)
        sender.send(LISTINGS)
        sender.send([buy("ABC", "behind the listing")])
        cluster.work([JOURNAL])
        assert cluster.events() == []
        cluster.work()

        sender.send([buy("ABC", "straight in")])
        cluster.work([JOURNAL])

        assert [event[5] for event in cluster.events()] == ["behind the listing", "straight in"]


def test_every_batch_is_answered_even_if_no_event_comes_of_it(tmp_path):
    quote = commands.quote("ABC", "Q", 9 * DOLLAR, 100, 11 * DOLLAR, 100)
    with bench(tmp_path) as cluster:
        sender, follower = Sender(cluster.connection), Follower(cluster.connection)
        sent = [sender.send(batch) for batch in (LISTINGS, [quote], [quote], [])]
        cluster.work()

        complete = Gatherer(sender.name).add(follower.stored())

        assert sorted(number for number, _ in complete) == sent


def test_a_command_without_a_time_has_that_of_the_one_before_on_any_shard(tmp_path):
    later = DEFAULT_START + HOUR
    with bench(tmp_path) as cluster:
        Sender(cluster.connection).send([*LISTINGS, buy("ABC", "a", t=later), buy("XYZ", "b")])
        cluster.work()
        Sender(cluster.connection).send([buy("XYZ", "c", t=DEFAULT_START)])
        cluster.work()

        assert [event[3] for event in cluster.events()] == [later] * 3


def test_an_overloaded_shard_refuses_whole_batches_until_it_catches_up(tmp_path):
    with bench(tmp_path, max_lag=5) as cluster:
        sender = Sender(cluster.connection)
        sender.send(LISTINGS)
        cluster.work()
        sender.send([buy("ABC", f"a{n}") for n in range(5)])
        sender.timeout = 0

        with pytest.raises(Overloaded, match=r"shard 0 is overloaded: 5 commands wait"):
            sender.send([buy("XYZ", "refused"), buy("ABC", "refused")])
        sender.send([buy("XYZ", "its shard is fine")])
        cluster.work()
        sender.send([buy("ABC", "room again")])

        assert [id for *_, id in answers(cluster)][5:] == ["its shard is fine", "room again"]


def test_too_large_a_batch_is_refused_with_the_limit(tmp_path):
    with bench(tmp_path) as cluster, pytest.raises(InputError, match="at most 10,000"):
        Sender(cluster.connection).send([buy("ABC", "a")] * (MAX_BATCH + 1))


def test_weights_even_out_a_skewed_market_and_a_pinned_symbol_is_alone(tmp_path):
    weights = {listing.sym: listing.share for listing in make_listings(500, read_mix())}
    pinned = list(weights)[40]
    with bench(tmp_path, shards=4, pins=[pinned]) as cluster:
        places = Sender(cluster.connection).place(weights)

    loads = [sum(weights[sym] for sym in places if places[sym] == shard) for shard in range(3)]
    assert max(loads) < 1.01 * min(loads)
    assert [sym for sym in places if places[sym] == 3] == [pinned]


def test_several_servers_give_the_events_of_one_process(tmp_path):
    batches = market_batches(20)
    with bench(tmp_path, servers=2, shards=3) as cluster:
        only_the_first = replace(cluster.connection, redis=cluster.connection.redis[:1])
        sender = Sender(only_the_first)
        for batch in batches:
            sender.send(sender.pack(batch))
        cluster.work()

        exchange = Exchange()
        alone = [event for batch in batches for event in exchange.apply(batch)]
        assert by_symbol(cluster.events(only_the_first)) == by_symbol(alone)


def test_servers_in_another_order_are_refused(tmp_path):
    with bench(tmp_path, servers=2) as cluster, pytest.raises(InputError, match="first server"):
        Sender(replace(cluster.connection, redis=cluster.connection.redis[::-1]))


@pytest.mark.parametrize("finisher", ["the supervisor", "a resharding", "the restarted sender"])
def test_a_market_wide_halt_reaches_every_server_though_its_sender_dies(tmp_path, finisher):
    with bench(tmp_path, servers=2) as cluster:
        sender = Sender(cluster.connection, "breaker")
        sender.send(LISTINGS)
        cluster.stores[1].stop(grace_s=10)
        sender.timeout = 0
        with pytest.raises(Unreachable):
            sender.send([commands.mwcb(1)], number=2)
        cluster.stores[1].start()
        cluster.links[1].close()
        link.patiently(lambda: cluster.links[1].call("PING"), 30)

        if finisher == "the supervisor":
            finish_deliveries(cluster.links, cluster.layout)
        elif finisher == "a resharding":
            cluster.reopen(shards=3)
        else:
            Sender(cluster.connection, "breaker")
        cluster.work()

        halts = [event[1] for event in cluster.events() if event[4] == "halted"]
        assert sorted(halts) == ["ABC", "XYZ"]
        Sender(cluster.connection, "breaker").send([commands.mwcb(1)], number=2)
        assert not any(stage.read(cluster.link(k)) for (k, _), stage in cluster.stages.items())


def test_a_follower_outlasts_a_quiet_spell_longer_than_its_socket_time_out(tmp_path):
    with bench(tmp_path) as cluster:
        follower = Follower(replace(cluster.connection, timeout=1.5))
        assert follower.read(timeout=3.2) == []

        Sender(cluster.connection).send(LISTINGS)
        cluster.work()

        assert follower.read(timeout=30)


def test_a_follower_notices_a_server_that_has_gone_silent(tmp_path):
    with bench(tmp_path) as cluster:
        follower = Follower(replace(cluster.connection, timeout=1))
        follower.timeout = 0
        assert follower.read(timeout=0) == []

        with frozen(cluster.stores[0].pid), pytest.raises(CurbError, match="is not serving"):
            follower.read(timeout=60)
