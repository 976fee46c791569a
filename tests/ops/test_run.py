"""`curb run`."""

import csv
import json
import signal
import subprocess
import tracemalloc

import pytest

from feed.files.text import Source
from ops.run import run
from tests.program import CURB, curb

MIDPOINT = """\
{"cmd":"symbol","sym":"ABC","prev_close":"10.00"}
{"cmd":"quote","sym":"ABC","venue":"Q","bid":"10.00","bid_qty":500,"ask":"10.03","ask_qty":500}
{"cmd":"order","sym":"ABC","id":"b1","side":"buy","qty":200,"price":"10.05","type":"mpl"}
{"cmd":"order","sym":"ABC","id":"s1","side":"sell","qty":100,"price":"10.00"}
"""
PEG = MIDPOINT.splitlines()[2].replace("mpl", "discretionary_peg").replace("b1", "p")


def events_of(done):
    return [json.loads(line) for line in done.stdout.splitlines()]


def test_commands_in_and_events_out():
    done = curb("run", "-", stdin=MIDPOINT)

    assert (done.returncode, done.stderr) == (0, "")
    assert events_of(done)[-1] == {
        **{"event": "trade", "sym": "ABC", "seq": 3, "t": "2024-01-02T10:00:00-05:00"},
        **{"price": "10.015", "qty": 100, "buy": "b1", "sell": "s1", "taker": "sell"},
        **{"buy_mpid": None, "sell_mpid": None},
    }


def test_a_broken_line_is_reported_while_the_others_run(tmp_path):
    path = tmp_path / "day.jsonl"
    path.write_text('{"cmd":"dance"}\n' + MIDPOINT)

    done = curb("run", path)

    assert [event["event"] for event in events_of(done)] == ["accepted", "accepted", "trade"]
    assert done.stderr.startswith(f"curb: {path}:1: unknown cmd 'dance'")
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["absent.jsonl", "--shards", "2"], "absent.jsonl: no such file"),
        (["-", "--rulebook", "nyse"], "unknown rulebook 'nyse'"),
        (["-", "--shards", "0"], "--shards is a number from 1"),
        (["-", "--shards", "per-symbol"], "--shards per-symbol reads the file twice"),
        (["-", "--http-port", "0"], "--http-port needs --shards"),
    ],
)
def test_bad_usage_is_one_line_and_nothing_runs(arguments, cause):
    done = curb("run", *arguments, stdin=MIDPOINT)

    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert cause in done.stderr


def test_a_rulebook_is_for_the_symbols_that_name_none():
    named = MIDPOINT.replace('"prev_close"', '"rulebook":"american","prev_close"')
    text = MIDPOINT + PEG + "\n" + (named + PEG).replace("ABC", "DEF")

    done = curb("run", "-", "--rulebook", "arca-suspended", stdin=text)

    answers = [(e["sym"], e.get("reason")) for e in events_of(done) if e.get("id") == "p"]
    assert answers == [("ABC", "not_offered"), ("DEF", None)]


def test_a_spreadsheet_in_and_a_spreadsheet_out(tmp_path):
    (tmp_path / "symbols.txt").write_text("BRK.B\n")
    orders = "t;sym;id;side;qty;price\n2018-01-02 9:45;brk b;=1;Buy;5;10,25\n;BRK B;2;Sell;5;10\n"

    done = curb("run", "-", "--csv", "--symbols", tmp_path / "symbols.txt", stdin=orders)

    trade = list(csv.DictReader(done.stdout.splitlines()))[-1]
    assert [trade[column] for column in ("sym", "t", "price", "buy")] == [
        *("BRK.B", "2018-01-02T09:45:00-05:00", "10.25", "'=1"),
    ]


def test_a_live_pipe_is_answered_line_by_line():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([*CURB, "run", "-"], text=True, bufsize=1, **pipes) as process:
        process.stdin.write(MIDPOINT.splitlines()[0] + "\n")
        for seq in (1, 2):
            process.stdin.write('{"cmd":"book","sym":"ABC"}\n')
            assert json.loads(process.stdout.readline())["seq"] == seq

    assert process.returncode == 0


def test_memory_does_not_grow_with_orders_that_are_done(tmp_path, monkeypatch):
    def peak(orders):
        rows = (f"new,{n},buy,{1000 + n},1\nioc,x{n},sell,1,1\n" for n in range(orders))
        (tmp_path / "flow.csv").write_text("op,id,side,price,qty\n" + "".join(rows))
        options = {"symbols": None, "rulebook": "american", "shards": None, "http_port": None}
        tracemalloc.start()
        run(Source(tmp_path / "flow.csv"), csv=False, **options)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    monkeypatch.setattr("feed.files.text.BLOCK_BYTES", 1024)
    with (tmp_path / "events").open("w") as events:
        monkeypatch.setattr("sys.stdout", events)
        peak(10)
        assert peak(4000) < 1.5 * peak(1000)


def test_each_symbols_events_are_the_same_through_a_cluster(tmp_path):
    tiered = MIDPOINT.replace('"prev_close"', '"tier":1,"prev_close"')
    day = "".join(tiered.replace("ABC", sym) for sym in ("ABC", "DEF")) + (
        "not a command\n"
        '{"cmd":"cancel","sym":"UNLISTED","id":"b1"}\n'
        '{"cmd":"print","sym":"DEF","price":"10.30","qty":100,"t":"10:00:05"}\n'
        '{"cmd":"mwcb","level":1,"t":"11:00"}\n'
        '{"cmd":"book","sym":"ABC","t":"09:00"}\n'
        '{"cmd":"book","sym":"ABC","t":"2024-01-03T09:31"}\n'
    )
    (tmp_path / "day.jsonl").write_text(day)

    alone = curb("run", tmp_path / "day.jsonl")
    sharded = curb("run", tmp_path / "day.jsonl", "--shards", "per-symbol")

    def by_symbol(done):
        return sorted(events_of(done), key=lambda event: event["sym"])

    assert by_symbol(sharded) == by_symbol(alone)
    assert {"bands", "auction", "state", "rejected"} < {e["event"] for e in events_of(alone)}
    assert (sharded.returncode, sharded.stderr) == (2, alone.stderr)


def test_as_a_background_job_under_nohup_it_ignores_a_hangup_but_not_an_interrupt():
    command = ["sh", "-c", 'trap "" INT HUP; exec "$@"', "sh", *CURB, "run", "-"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    listing, _, buy, sell = MIDPOINT.splitlines()
    with subprocess.Popen(command, text=True, **pipes) as job:
        print(listing, buy, sep="\n", file=job.stdin, flush=True)
        assert '"b1"' in job.stdout.readline()

        job.send_signal(signal.SIGHUP)
        print(sell, file=job.stdin, flush=True)
        assert '"s1"' in job.stdout.readline()

        job.send_signal(signal.SIGINT)
        assert job.wait(60) == 130
