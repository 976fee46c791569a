import gzip
import json
import os

import pytest

from ops import bench, flows
from tests.program import curb, shared

FLOW = """op,id,side,price,qty
new,1,sell,1001,50
new,2,sell,1001,50
ioc,3,buy,1001,20
modify,1,sell,1001,40
modify,9,sell,1000,40
cancel,9,,,
new,4,buy,1002,70
"""


def test_a_modify_goes_to_the_back_and_forgets_its_fills(tmp_path):
    done = curb("bench", "-", "--json", "--trades", tmp_path / "trades.csv", stdin=FLOW)

    figures = json.loads(done.stdout)
    assert (figures["trades"], figures["volume"]) == (3, 90)
    assert figures["compiled"] is bench.is_compiled()
    assert (tmp_path / "trades.csv").read_text().split() == [
        "maker,taker,price,qty",
        "1,3,1001,20",
        "2,4,1001,50",
        "1,4,1001,20",
    ]


@pytest.mark.parametrize("name", ["a", "b"])
def test_the_published_flows_give_their_trades_one_for_one(name, tmp_path):
    expected = gzip.decompress(shared(f"data/flows/flow-{name}-trades.csv.gz").read_bytes())

    curb("bench", shared(f"data/flows/flow-{name}.csv.gz"), "--trades", tmp_path / "trades.csv")

    assert (tmp_path / "trades.csv").read_bytes() == expected


def test_a_built_in_flow_has_its_shape():
    shape = flows.Shape(commands=20_000, resting=1000, prices=400, trading=0.15, modifying=0.05)

    rows = list(flows.rows(shape))

    assert sum(row[0] == "ioc" for row in rows[1000:]) / 19_000 == pytest.approx(0.15, abs=0.01)
    assert len({row[3] for row in rows if row[0] == "new"}) == 400


def test_a_missing_flow_is_one_line():
    done = curb("bench", "nowhere.csv")

    assert done.returncode == 2
    assert done.stderr.count("\n") == 1
    assert "nowhere.csv" in done.stderr


@pytest.mark.skipif(not os.environ.get("CI"), reason="tests may run against the source")
def test_ci_runs_the_compiled_build():
    assert bench.is_compiled()
