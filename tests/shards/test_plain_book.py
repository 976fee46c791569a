"""The fast book gives the same events, and the same book, as the plain one."""

import pytest

from tests.shards.differences import report


@pytest.mark.parametrize("seed", range(50))
def test_a_random_flow_gives_the_same_events(seed):
    difference = report(seed)
    assert not difference, difference
