"""Fencing, snapshots, trimming and resharding, step by step on a real server."""

import random
import threading
from dataclasses import replace

import pytest

from cluster import reshard, snapshots
from cluster.entries import Damaged, Part, entry_id, seal
from cluster.follower import Follower
from cluster.layout import EVENTS, FEED, JOURNAL, LAYOUT, STAGES
from cluster.sender import Sender
from cluster.stage import Deposed
from cluster.verify import verify
from feed.exchange import Exchange
from shards import codec, commands, events
from shards.errors import CurbError
from tests.cluster.rig import DOLLAR, bench, buy, by_symbol, market_batches

LISTING = commands.symbol("ABC", prev_close=10 * DOLLAR)


def in_one_process(batches):
    exchange = Exchange()
    return by_symbol(event for batch in batches for event in exchange.apply(batch))


@pytest.mark.parametrize("kind", STAGES)
def test_an_actor_that_wakes_after_its_replacement_has_started_can_write_nothing(tmp_path, kind):
    with bench(tmp_path, shards=1) as cluster:
        link = cluster.link(0)
        Sender(cluster.connection).send([LISTING, buy("ABC", "a")])
        cluster.work(STAGES[: STAGES.index(kind)])
        sleeper = cluster.take_over(0, kind)
        sleeper.apply(sleeper.read(link)[0])
        cluster.take_over(0, kind)
        before = link.call("INFO", "persistence")

        for write in (sleeper.commit, sleeper.tick, sleeper.save):
            with pytest.raises(Deposed, match="fenced"):
                write(link)

        changes = [line for line in before.split() if line.startswith(b"rdb_changes")]
        assert changes[0] in link.call("INFO", "persistence").split()
        cluster.work()
        assert [event[0] for event in cluster.events()] == [events.ACCEPTED]


def test_a_commit_that_is_sent_twice_is_stored_once(tmp_path):
    with bench(tmp_path, shards=1) as cluster:
        link = cluster.link(0)
        Sender(cluster.connection).send([LISTING, buy("ABC", "a")])
        cluster.work([FEED])
        shard = cluster.take_over(0, JOURNAL)
        shard.apply(shard.read(link)[0])

        link.call(*shard.commit_request(link))
        shard.commit(link)

        assert link.call("XLEN", cluster.layout.stream(0, EVENTS).key) == 1


def test_a_shard_gives_way_if_the_server_comes_back_without_what_it_read(tmp_path):
    with bench(tmp_path, shards=1) as cluster:
        link = cluster.link(0)
        Sender(cluster.connection).send([LISTING])
        cluster.work([FEED])
        shard = cluster.take_over(0, JOURNAL)
        shard.apply(shard.read(link)[0])
        shard.rejoin(link)

        link.call("XDEL", shard.key, entry_id(1))

        with pytest.raises(Deposed, match="diverged"):
            shard.rejoin(link)


def test_crashes_amid_snapshots_trimming_and_resharding_change_no_event(tmp_path, monkeypatch):
    monkeypatch.setattr(snapshots, "PIECE_BYTES", 700)
    chance, batches = random.Random(11), market_batches(120, size=60)
    with bench(tmp_path, servers=2, keep_bytes=2000) as cluster:
        sender, follower = Sender(cluster.connection), Follower(cluster.connection)
        seen = []
        for number, packed in enumerate([sender.pack(batch) for batch in batches]):
            sender.send(packed)
            if number % 40 == 20:
                cluster.reopen(shards=[3, 1, 4][number // 40])
            cluster.work()
            shard, kind = chance.randrange(cluster.layout.shards), chance.choice(STAGES)
            for _ in range(chance.choice([1, 3, 1000])):
                cluster.stages[shard, kind].save_some(cluster.link(shard))
                if not cluster.stages[shard, kind].is_saving:
                    break
            if chance.random() < 0.3:
                cluster.take_over(shard, kind)
            cluster.archiver.drain()
            if chance.random() < 0.2:
                seen += follower.read(timeout=0.01)
                follower = Follower(cluster.connection, follower.position)
        seen += follower.stored()

        expected = in_one_process(batches)
        assert by_symbol(event for receipt in seen for event in receipt.events()) == expected
        assert by_symbol(cluster.events()) == expected
        assert verify(cluster.connection).generations == 4


def test_a_restart_does_not_give_an_order_back_the_rank_that_it_lost(tmp_path):
    sell = commands.order("ABC", "seller", commands.SELL, 100, 10 * DOLLAR)
    with bench(tmp_path) as cluster:
        sender = Sender(cluster.connection)
        sender.send([LISTING, buy("ABC", "first"), buy("ABC", "second")])
        sender.send([commands.replace("ABC", "first", qty=200)])
        cluster.reopen(shards=1)

        sender.send([sell])
        cluster.work()

        assert events.render(cluster.events()[-1])["buy"] == "second"


def test_a_resharding_that_is_cut_short_leaves_the_cluster_as_it_was(tmp_path, monkeypatch):
    batches = market_batches(6)
    with bench(tmp_path) as cluster:
        sender = Sender(cluster.connection)
        for batch in batches[:3]:
            sender.send(batch)
        with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
            patch.setattr(reshard, "_share_numbers", lambda links: 1 / 0)
            cluster.reopen(shards=5)

        cluster.reopen(shards=2)
        sender.send(batches[3])
        cluster.reopen(shards=3)
        for batch in batches[4:]:
            sender.send(batch)
        cluster.work()

        assert cluster.layout.generation == 1
        assert by_symbol(cluster.events()) == in_one_process(batches)


def test_resharding_on_wall_time_replays_the_same(tmp_path):
    with bench(tmp_path, clock="open") as cluster:
        sender = Sender(cluster.connection)
        for number, batch in enumerate(market_batches(8)):
            sender.send(batch)
            if number % 3 == 1:
                cluster.reopen(shards=cluster.layout.shards + 1)
        cluster.work()

        assert verify(cluster.connection).events == len(cluster.events()) > 500


def test_redis_keeps_little_and_a_remote_reader_gets_the_rest_from_the_archive(tmp_path):
    batches = market_batches(100)
    with bench(tmp_path, shards=1, keep_bytes=20_000) as cluster:
        sender = Sender(cluster.connection)
        slow = Follower(replace(cluster.connection, data=None))
        for batch in batches:
            sender.send(batch)
            cluster.work()
            cluster.save()
            cluster.archiver.drain()
        streams = [cluster.layout.stream(0, kind).key for kind in (FEED, JOURNAL, EVENTS)]
        assert max(cluster.link(0).call("XLEN", key) for key in streams) < 20

        seen, done = [], threading.Event()

        def serve():
            while not done.is_set():
                cluster.archiver.work_a_round()

        server = threading.Thread(target=serve)
        server.start()
        try:
            while slow.position.indexes != (len(batches),):
                seen += [event for receipt in slow.read() for event in receipt.events()]
        finally:
            done.set()
            server.join()

        assert by_symbol(seen) == in_one_process(batches)


def test_verify_names_an_event_that_the_journal_does_not_give(tmp_path):
    with bench(tmp_path, shards=1) as cluster:
        link, sender = cluster.link(0), Sender(cluster.connection)
        sender.send([LISTING, buy("ABC", "real")])
        cluster.work()
        key = cluster.layout.stream(0, EVENTS).key
        [(name, (_, stamp, _, _))] = link.call("XRANGE", key, "-", "+")
        forged = codec.pack([(*cluster.events()[0][:5], "forged")])
        link.call("DEL", key)
        link.call("XADD", key, name, "t", stamp, "d", seal(Part(sender.name, 1, 1, 2, 2, forged)))

        with pytest.raises(CurbError, match=r'shard 0.*entry 1: stored .*"forged".* .*"real"'):
            verify(cluster.connection)


def test_a_damaged_snapshot_or_entry_is_refused_by_name(tmp_path):
    with bench(tmp_path, shards=1) as cluster:
        link = cluster.link(0)
        Sender(cluster.connection).send([LISTING, buy("ABC", "a")])
        cluster.work()
        cluster.save()
        journal, feed = (cluster.layout.stream(0, kind) for kind in (JOURNAL, FEED))
        link.call("HSET", journal.snapshot, 0, link.call("HGET", journal.snapshot, 0)[:-1] + b"?")
        link.call("XADD", feed.key, "0-*", "t", 1, "d", b"not what was sent")

        with pytest.raises(Damaged, match="piece 0 of curb:0:0:journal:snapshot"):
            cluster.take_over(0, JOURNAL)
        with pytest.raises(Damaged, match="entry 2 of curb:0:0:feed"):
            cluster.work([FEED])


def test_damage_in_redis_does_not_spread_to_the_archive(tmp_path):
    with bench(tmp_path, shards=1) as cluster:
        Sender(cluster.connection).send([LISTING, buy("ABC", "a")])
        cluster.work()
        cluster.archiver.drain()
        [archived] = cluster.folder.archive.rglob("events-*")
        good, key = archived.read_bytes(), cluster.layout.stream(0, EVENTS).key
        cluster.link(0).call("DEL", key)
        cluster.link(0).call("XADD", key, entry_id(1), "t", 1, "d", b"not what was written")

        with pytest.raises(Damaged, match="entry 1 of curb:0:0:events"):
            cluster.reopen()
        assert archived.read_bytes() == good


def test_a_newer_layout_is_refused(tmp_path):
    with bench(tmp_path) as cluster:
        cluster.link(0).call("SET", LAYOUT, '{"format": 2, "shards": "another shape"}')

        with pytest.raises(Damaged, match="has format 2, and this Curb reads format 1"):
            cluster.reopen()
