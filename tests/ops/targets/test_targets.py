"""That the harness works. The figures themselves are for `make bench`, not for a test."""

import json

import pytest

from ops.targets.rows import Row, interleaved
from tests.interpreter import python
from tests.program import shared


def test_a_target_is_missed_past_its_bound_or_with_a_fault():
    assert Row("rate", 1.5, at_least=1.5).met
    assert not Row("rate", 1.49, at_least=1.5).met
    assert not Row("time", 2.01, at_most=2).met
    assert not Row("rate", 9, at_least=1.5, faults=["the trades differ"]).met


def test_rivals_take_turns():
    clock = iter(range(6))

    assert interleaved(3, clock.__next__, clock.__next__) == [[0, 2, 4], [1, 3, 5]]


def test_named_targets_run_alone_and_the_exit_status_is_their_verdict():
    pytest.importorskip("liquibook")
    names = ["flows", "symbols", "quotes", "files", "memory"]

    done = python(
        "-m", "ops.targets", *names, "--built-in", "--scale", 0.01, "--rounds", 1, "--json"
    )

    rows = json.loads(done.stdout)["rows"]
    assert list(dict.fromkeys(row["target"] for row in rows)) == names
    assert [row["faults"] for row in rows if row["faults"]] == []
    assert done.returncode == (0 if all(row["met"] for row in rows) else 1)


def test_our_liquibook_driver_gives_a_published_flows_trades():
    pytest.importorskip("liquibook")

    found = json.loads(python("-m", "ops.targets.peer", shared("data/flows/flow-b.csv.gz")).stdout)

    assert (found["trades"], found["volume"]) == (10_461, 304_407)
