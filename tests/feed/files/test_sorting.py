import random
import tracemalloc

import pytest

from feed.files import sorting
from feed.files.sorting import TimeOrdered
from shards.commands import tape_print


def by_symbol(symbols, each):
    """Prints as Daily TAQ has them. Many share a time, and the size says which came first."""
    chance = random.Random(1)
    for number in range(symbols):
        times = sorted(chance.randrange(1, each) for _ in range(each))
        for place, t in enumerate(times):
            yield tape_print(f"S{number}", 1, number * each + place, t=t)


@pytest.mark.parametrize("run_commands", [3, 70, 10_000])
def test_commands_come_by_time_and_ties_keep_their_order(run_commands):
    expected = sorted(by_symbol(20, 100), key=lambda command: command[1])

    with TimeOrdered(by_symbol(20, 100), run_commands) as ordered:
        assert len(ordered) == 2000
        assert list(zip(ordered, ordered, strict=True)) == [(each, each) for each in expected]


def test_memory_does_not_grow_with_the_file(monkeypatch):
    monkeypatch.setattr(sorting, "MAX_RUNS", 4)

    def peak(symbols):
        tracemalloc.start()
        with TimeOrdered(by_symbol(symbols, 1000), 1000) as ordered:
            assert sum(1 for _ in ordered) == symbols * 1000
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    assert peak(32) < 1.5 * peak(8)
