"""The fast book gives the same events, and the same book, as the plain one."""

import pytest

from tests.shards.differences import report

RARE = [668, 840, 884, 1592, 2400]  # re-opened Reserve Orders, and a market at both bands


@pytest.mark.parametrize("seed", [*range(50), *RARE])
def test_a_random_flow_gives_the_same_events(seed):
    difference = report(seed)
    assert not difference, difference
