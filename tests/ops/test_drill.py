"""A short seeded drill, and the account that it keeps."""

import json

from ops.drill.faults import FAULTS
from ops.drill.traffic import Record
from tests.program import curb


def test_every_kind_of_fault_under_load_loses_nothing():
    done = curb("drill", "--faults", len(FAULTS), "--seed", 1, "--rate", 1000, "--json")

    assert done.returncode == 0, done.stdout + done.stderr
    outcome = json.loads(done.stdout)
    assert outcome["faults"] == dict.fromkeys(FAULTS, 1)
    assert outcome["events"] > 5000
    assert [outcome[harm] for harm in ("lost", "repeated", "changed", "unfenced")] == [0] * 4
    assert outcome["replay"] == "equal"


def test_the_record_counts_events_that_are_lost_repeated_or_changed():
    one, two, three = [(0, "ABC", seq, 5, "", f"order {seq}") for seq in (1, 2, 3)]
    expected, seen = Record(), Record()
    expected.add([one, two, three])

    seen.add([one, one, (*two[:5], "another order")])

    assert (seen.lacks(expected), seen.repeated, seen.differs_from(expected)) == (1, 1, 1)
