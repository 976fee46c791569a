"""A data folder outlives `curb up`: kills, resizing, copies, damage and a full disk."""

import shutil
import signal
import subprocess

import pytest

from tests.cluster.rig import by_symbol, lines, listing, living, order, parsed, up
from tests.program import curb, wait_until

SYMBOLS = ("ABC", "DEF", "XYZ")
OPENING = [step for sym in SYMBOLS for step in (listing(sym), order(sym, "rests", t="11:00"))]


@pytest.fixture(scope="module")
def stopped(tmp_path_factory):
    home = tmp_path_factory.mktemp("stopped")
    with up(home / "data", "--clock", "commands", "--shards", 1, log=home / "log") as cluster:
        printed = [event for step in OPENING for event in cluster.send(step)]
        family = cluster.family()
    assert cluster.process.returncode == 0
    assert living(family) == []
    return home / "data", printed


@pytest.fixture
def copy(stopped, tmp_path):
    return shutil.copytree(stopped[0], tmp_path / "copy", symlinks=True)


def test_events_and_verify_read_a_folder_that_is_not_running(stopped):
    data, printed = stopped

    assert parsed(curb("events", "--data", data).stdout) == printed
    assert curb("verify", "--data", data).stdout.endswith("to the 3 stored events\n")
    assert "no cluster is running" in curb("status", "--data", data, "--timeout", 0).stderr


def test_after_a_kill_the_next_up_clears_what_was_left_and_resizes(stopped, copy, tmp_path):
    log = tmp_path / "log"
    with up(copy, "--shards", "per-symbol", log=log) as cluster:
        assert [shard["symbols"] for shard in cluster.status()["shards"]] == [1, 1, 1]
        printed = stopped[1] + cluster.send(listing("NEW"), order("NEW", "rests"))
        wait_until(lambda: len(cluster.status()["shards"]) == 4, "a shard for the new symbol")
        printed += cluster.send(order("ABC", "sells", "sell"))
        runtime, leftovers = (copy / "running").readlink(), cluster.family()
        # Stopped, they cannot clear up after it, and the next start has to.
        for process in living(leftovers):
            process.suspend()
        cluster.process.kill()

    with up(copy, "--shards", 2, "--pin", "XYZ", log=log) as cluster:
        assert living(leftovers) == []
        assert not runtime.exists()
        printed += cluster.send(order("XYZ", "sells", "sell"), order("NEW", "sells", "sell"))

        assert [shard["symbols"] for shard in cluster.status()["shards"]] == [3, 1]
        assert [e["buy"] for e in printed if e["event"] == "trade"] == ["rests"] * 3
        assert {event["t"] for event in printed} == {"2024-01-02T11:00:00-05:00"}
        assert by_symbol(parsed(cluster.run("events"))) == by_symbol(printed)
        cluster.run("verify")
        family = cluster.family()
        cluster.process.send_signal(signal.SIGKILL)

    wait_until(lambda: not living(family), "its processes to end with it")


def test_a_folder_keeps_its_clock(copy):
    done = curb("up", "--data", copy, "--clock", "wall")

    assert done.returncode == 2
    assert "keeps its clock, commands" in done.stderr


def test_torn_tails_are_repaired(stopped, copy, tmp_path):
    for path in [*copy.glob("archive/*/*/*.log"), *copy.glob("redis/*/*.incr.aof")]:
        path.write_bytes(path.read_bytes()[:-5])

    with up(copy, log=tmp_path / "log") as cluster:
        assert parsed(cluster.run("events")) == stopped[1]
        cluster.run("verify")

    assert "cut a torn tail off the archive" in cluster.log.read_text()


def spoil(path):
    data = path.read_bytes()
    path.write_bytes(data[:40] + b"\xff" * 30 + data[70:])


@pytest.mark.parametrize(
    ("pattern", "harm", "named"),
    [
        ("archive/*/*/events-*.log", spoil, "events-000000000000001.log is damaged at byte 8"),
        ("redis/*/*.incr.aof", spoil, "incr.aof"),
        ("redis/*", shutil.rmtree, "redis holds nothing of the cluster"),
        ("cluster.json", lambda path: path.write_text('{"format": 2}'), "json has format 2"),
    ],
)
def test_other_damage_is_refused_by_name(copy, pattern, harm, named):
    harm(next(copy.glob(pattern)))

    done = curb("up", "--data", copy)

    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert named in done.stderr
    assert curb("verify", "--data", copy).returncode == 1


@pytest.fixture
def small_disk(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=8m", "tmpfs", disk]
    if not shutil.which("mount") or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("cannot mount a small file system")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


def test_on_a_full_disk_commands_are_refused_and_none_is_dropped(small_disk, tmp_path):
    with up(small_disk / "data", "--shards", 1, log=tmp_path / "log") as cluster:
        printed = cluster.send(listing("ABC"), order("ABC", "before"))
        with pytest.raises(OSError, match="No space"), (small_disk / "filler").open("wb") as filler:
            filler.write(bytes(9 << 20))
        wait_until(lambda: "is full" in cluster.log.read_text(), "the log to say so")

        text = lines(order("ABC", "refused"))
        done = curb("send", "-", "--data", cluster.data, "--timeout", 1, stdin=text)
        (small_disk / "filler").unlink()
        printed += cluster.send(order("ABC", "after"))

        assert (done.returncode, done.stdout) == (1, "")
        assert "is full" in done.stderr
        assert [event["id"] for event in printed] == ["before", "after"]
        assert parsed(cluster.run("events")) == printed
        cluster.run("verify")
