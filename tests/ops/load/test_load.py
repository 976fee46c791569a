"""`curb load` against real clusters."""

import json
import subprocess
from functools import partial

import pytest

from cluster.launch import Cluster
from cluster.observer import Observer
from cluster.sender import Sender
from cluster.settings import Settings
from ops.load.supply import Supply
from ops.market.flow import Market
from ops.market.listings import make_listings
from ops.market.mix import read_mix
from tests.cluster.rig import frozen
from tests.program import CURB, curb, wait_until

SMALL = ("--symbols", 30, "--rate", 1000)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Cluster(Settings(data=tmp_path_factory.mktemp("load") / "data", fsync="no")) as running:
        yield running


@pytest.fixture
def observer(cluster):
    with Observer(cluster.connection) as observer:
        yield observer


def commands_done(observer):
    return sum(shard.commands for shard in observer.status().shards)


def is_idle(observer):
    status = observer.status()
    return status.ready and not any(part.lag for part in (*status.shards, *status.feed))


def under_way(cluster, observer, *options):
    """A load test that has got past its opening, which is 17 commands a symbol."""
    wait_until(lambda: is_idle(observer), "an earlier test's commands to be done")
    before = commands_done(observer)
    arguments = map(str, ("load", "--data", cluster.data, *SMALL, "--json", *options))
    process = subprocess.Popen(
        [*CURB, *arguments], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    )
    wait_until(lambda: commands_done(observer) > before + 30 * 17 + 50, "the test to begin")
    return process


def test_on_its_own_cluster_it_answers_for_every_command_and_writes_a_report(tmp_path):
    page = tmp_path / "load.html"

    done = curb("load", *SMALL, "--seconds", 0.5, "--shards", 3, "--json", "--report", page)

    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)
    assert (found["sent"], found["answered"], found["lost"]) == (500, 500, 0)
    assert 0 < found["p50_ms"] <= found["p99_ms"] <= found["p999_ms"] <= found["max_ms"]
    assert [shard["shard"] for shard in found["shards"]] == [0, 1, 2]
    assert sum(shard["answered"] for shard in found["shards"]) == 500
    assert sum(shard["symbols"] for shard in found["shards"]) == 30
    assert found["balance"] < 1.2
    assert found["trades"] > 0
    assert found["rejected"] < 25
    assert len(found["steps"]) == 5
    assert "Latency against rate" in page.read_text()


def test_a_second_run_on_one_cluster_does_the_same_and_leaves_no_orders(cluster, observer):
    url = cluster.connection.urls()[0]
    given = (("--data", cluster.data), ("--redis", url))

    first, second = (
        json.loads(curb("load", *SMALL, "--seconds", 0.5, "--json", *where).stdout)
        for where in given
    )

    assert first["accepted"] == second["accepted"] > 150
    assert set(second["rejects"]) <= {"unknown_order"}
    wait_until(
        lambda: {row.live_orders for rows in observer.symbols() for row in rows} == {0},
        "empty books",
    )


def test_commands_made_ahead_are_the_markets_own_and_none_is_dropped(cluster):
    listings = make_listings(30, read_mix())
    plain, ahead = (Market(listings, read_mix(), seed=1) for _ in range(2))
    with Sender(cluster.connection) as sender:
        sender.place({listing.sym: listing.share for listing in listings})
        supply = Supply(ahead, sender)
        supply.stock_up(400, piece=40, most_s=60)
        taken = supply.take(120).commands()
        supply.stock_up(30, piece=3, most_s=60)
        taken += supply.take(50).commands() + supply.closing()

    by_symbol = partial(sorted, key=lambda command: command[2])
    assert by_symbol(taken) == by_symbol(plain.take(400) + plain.closing())


def test_workers_share_the_rate_and_a_p99_over_the_limit_fails_the_run(cluster):
    options = ("--seconds", 1, "--workers", 2, "--max-p99", 0.001)

    done = curb("load", "--data", cluster.data, *SMALL, *options)

    assert done.returncode == 1
    assert "1,000 sent, 1,000 answered, 0 lost" in done.stdout
    assert "over the limit of 0.001 ms" in done.stderr


def test_a_stall_of_one_shard_shows_in_every_command_that_was_due_meanwhile(cluster, observer):
    with under_way(cluster, observer, "--seconds", 4) as load:
        with frozen(observer.status().shards[1].pid):
            wait_until(lambda: observer.status().shards[1].lag > 500, "a second's commands")
        found = json.loads(load.communicate()[0])

    assert (found["sent"], found["lost"]) == (4000, 0)
    assert found["shards"][1]["p99_ms"] > 700


def test_commands_that_are_never_answered_are_lost_and_fail_the_run(cluster, observer):
    with (
        under_way(cluster, observer, "--seconds", 2, "--timeout", 2) as load,
        frozen(observer.status().shards[1].pid),
    ):
        output, errors = load.communicate()

    found = json.loads(output)
    assert load.returncode == 1
    assert found["lost"] == found["shards"][1]["lag"] > 0
    assert "were not answered" in errors


def test_a_run_that_is_cut_short_counts_what_it_never_sent(cluster, observer):
    with (
        under_way(cluster, observer, "--seconds", 30, "--timeout", 2) as load,
        frozen(observer.status().shards[0].pid),
        frozen(observer.status().shards[1].pid),
    ):
        found = json.loads(load.communicate()[0])

    assert found["unsent"] > 0
    assert found["sent"] + found["unsent"] == found["rate"] * 30


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--rate", "fast"), "--rate is commands a second, or max"),
        (("--rate", "nan"), "--rate must be over 0"),
        (("--seconds", 0), "--seconds must be over 0"),
        (("--data", "folder", "--shards", 2), "--shards and --fsync are for a cluster of its own"),
        (("--report", "no/such/load.html"), "not a file in a folder that exists"),
    ],
)
def test_bad_usage_is_refused_before_anything_starts(options, cause):
    done = curb("load", *options)

    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr
