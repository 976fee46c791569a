"""One `curb up`, used and abused through the command line."""

import json
import os
import signal
import subprocess

import pytest

from cluster.connection import connect
from cluster.follower import Follower
from cluster.observer import Observer
from cluster.sender import Sender
from cluster.stream import run_batches
from shards import commands, events
from tests.cluster.rig import (
    DOLLAR,
    buy,
    frozen,
    lines,
    listing,
    order,
    parsed,
    started,
    up,
)
from tests.program import curb, wait_until


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """Its folder is too deep for a Unix socket, and it starts among files named as our packages."""
    home = tmp_path_factory.mktemp("serving")
    for package in ("feed", "shards", "cluster", "redis"):
        (home / f"{package}.py").write_text("raise SystemExit('a file of the user was imported')")
    (home / "symbols.jsonl").write_text(lines(listing("ABC"), listing("XYZ")))
    data = home / ("a long folder name " * 8) / "data"
    options = ("--symbols", "symbols.jsonl", "--patience", 3)
    with up(data, *options, log=home / "log", cwd=home) as running:
        yield running


def test_it_says_where_it_serves_and_gives_each_shard_one_of_two_books(cluster):
    status = cluster.status()

    assert cluster.serving["http"].startswith("http://127.0.0.1:")
    assert cluster.serving["fix"] is None
    assert [(row["shard"], row["symbols"], row["lag"]) for row in status["shards"]] == [
        (0, 1, 0),
        (1, 1, 0),
    ]
    pids = {status["redis_pid"], *(row["pid"] for row in status["shards"] + status["feed"])}
    assert len(pids) == 4
    assert pids <= {process.pid for process in cluster.family()}
    assert "shard 1" in cluster.run("status")


def test_send_prints_what_its_commands_cause_and_events_has_the_same(cluster):
    printed = cluster.send(listing("NEW"), order("NEW", "b"), order("NEW", "s", "sell"))

    assert [event["event"] for event in printed] == ["accepted", "accepted", "trade"]
    assert parsed(cluster.run("events", "--sym", "NEW")) == printed


def test_a_broken_line_is_reported_and_the_others_still_run(cluster):
    text = lines(order("ABC", "before")) + "{broken\n" + lines(order("NOPE", "after"))

    done = curb("send", "-", "--data", cluster.data, stdin=text)

    assert done.returncode == 2
    assert ":2: " in done.stderr
    assert [(e["event"], e["id"]) for e in parsed(done.stdout)] == [
        ("accepted", "before"),
        ("rejected", "after"),
    ]


def test_a_timer_fires_on_wall_time_with_no_command_to_drive_it(cluster):
    connection = connect(cluster.data)
    with Follower(connection) as follower, Sender(connection) as sender:
        sender.send([commands.symbol("TIMED", prev_close=10 * DOLLAR)])
        sender.send([commands.halt("TIMED", "luld", reopens=sender.now + 1_500_000_000)])

        def reopened():
            timed = [e for r in follower.read() if not r.sender for e in r.events()]
            return any(event[0] == events.AUCTION for event in timed)

        wait_until(reopened, "the re-opening auction")


def test_an_observer_sees_books_and_counters_without_touching_the_record(cluster):
    connection = connect(cluster.data)
    listed = commands.symbol("SEEN", prev_close=10 * DOLLAR)
    [caused] = run_batches(connection, [[listed, buy("SEEN", "rests")]])
    with Observer(connection) as observer:
        assert events.render(observer.view("SEEN"))["bids"][0]["id"] == "rests"
        assert observer.view("NOPE") is None
        assert observer.recent_events("SEEN") == caused

        def seen():
            return [row for rows in observer.symbols() for row in rows if row.sym == "SEEN"]

        assert wait_until(seen, "its row")[0].live_orders == 1


def test_a_command_that_breaks_a_book_halts_that_symbol_alone_and_loudly(cluster):
    poison = (commands.PRINT, 0, "SICK", "not a price", 100, 0)
    batch = [commands.symbol("SICK", prev_close=10 * DOLLAR, tier=1), poison, buy("XYZ", "well")]

    [caused] = run_batches(connect(cluster.data), [batch])

    assert [event[1] for event in caused if event[0] == events.FAULT] == ["SICK"]
    assert [event[5] for event in caused if event[0] == events.ACCEPTED] == ["well"]
    wait_until(lambda: '"sym":"SICK"' in cluster.log.read_text(), "the log to say so")


def test_send_and_follow_ride_out_the_death_of_every_part(cluster, tmp_path):
    common = {"log": tmp_path / "log"}
    cluster.send(listing("RIDE"))
    with (
        started("events", "--follow", "--sym", "RIDE", "--data", cluster.data, **common) as follow,
        started("send", "-", "--data", cluster.data, stdin=subprocess.PIPE, **common) as send,
    ):
        before = cluster.status()
        actors = [row["pid"] for row in before["shards"] + before["feed"]]
        for seq, victims in enumerate([[], actors, [before["redis_pid"]]], 1):
            for pid in victims:
                os.kill(pid, signal.SIGKILL)
            print(json.dumps(order("RIDE", f"o{seq}")), file=send.stdin, flush=True)
            printed = send.stdout.readline()
            assert (json.loads(printed)["id"], json.loads(printed)["seq"]) == (f"o{seq}", seq)
            assert follow.stdout.readline() == printed
        send.stdin.close()
        assert send.wait() == 0

    assert all(row["restarts"] >= 1 for row in cluster.status()["shards"])
    assert cluster.run("verify").startswith("ok: ")


def test_send_gives_up_without_progress_and_its_command_still_takes_effect_once(cluster):
    cluster.send(listing("LATE"))
    status = cluster.status()
    with frozen(status["services"]["conductor"]["pid"]), frozen(status["feed"][0]["pid"]):
        text = lines(order("LATE", "waits"))
        done = curb("send", "-", "--data", cluster.data, "--timeout", 1, stdin=text)

    assert (done.returncode, done.stdout) == (1, "")
    assert "no progress for 1 s" in done.stderr
    stored = wait_until(lambda: parsed(cluster.run("events", "--sym", "LATE")), "the order")
    assert [event["id"] for event in stored] == ["waits"]


def test_a_second_up_on_the_folder_is_refused(cluster):
    done = curb("up", "--data", cluster.data)

    assert done.returncode == 1
    assert done.stderr == f"curb: {cluster.data} is in use by another `curb up`\n"


def test_a_port_in_use_is_one_clear_line(cluster, tmp_path):
    port = cluster.serving["http"].rpartition(":")[2]

    done = curb("up", "--data", tmp_path, "--http-port", port)

    assert done.returncode == 1
    assert done.stderr.count("\n") == 1
    assert f"{port}: Address already in use" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["status"], "--data DIR or --redis URL"),
        (["events", "--data", "nowhere"], "holds no cluster"),
        (["status", "--redis", "http://:secret@127.0.0.1"], "a Redis URL is"),
        (["up", "--data", "new", "--shards", "many"], "--shards is a number"),
        (["up", "--data", "new", "--clock", "sundial"], "unknown --clock"),
        (["up", "--data", "new", "--symbols", "missing.jsonl"], "missing.jsonl"),
        (["up", "--data", "new", "--ray", "auto"], "HOST:PORT"),
        (["up", "--data", "new", "--shards", "1", "--pin", "ABC"], "need --shards 2"),
        (["store", "--data", "new"], "CURB_REDIS_PASSWORD"),
    ],
)
def test_bad_usage_is_one_line_that_names_the_cause(tmp_path, arguments, cause):
    done = curb(*arguments, cwd=tmp_path)

    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert cause in done.stderr
    assert "secret" not in done.stderr
