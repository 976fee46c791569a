"""The verdicts of a load test, on a queue whose capacity is known."""

from collections import Counter

import pytest

from ops.load.driver import Answer, Notes
from ops.load.run import share_out
from ops.load.search import find_most
from ops.load.step import Step
from ops.load.tally import tally
from ops.market.flow import Market
from ops.market.listings import make_listings
from ops.market.mix import read_mix
from shards import codec, events
from shards.shard import Shard
from shards.times import DEFAULT_START


def served(rate, seconds, capacity, stall_at=None):
    """A hundred batches a second into one queue, which may stop for half a second."""
    step, notes, free_at = Step(rate, seconds), Notes(done=True, sending_s=seconds), 0.0
    size = round((rate or capacity) / 100)
    for n in range(round(seconds * 100)):
        due = n / 100
        free_at = max(free_at, due) + size / capacity + (0.5 if due == stall_at else 0)
        notes.sent[0] += size
        notes.answers.append(Answer(0, size, due, due, free_at))
    step.take(0, notes)
    return step


def test_each_command_of_a_batch_is_timed_from_when_it_was_due():
    step = Step(1000, 1)

    step.take(0, Notes(answers=[Answer(0, 1000, first_due=0.0, last_due=1.0, came=1.1)]))

    assert step.latencies().count == 1000
    assert step.latencies().ms(50) == pytest.approx(600, rel=0.12)
    assert step.latencies().ms(100) == pytest.approx(1100, rel=0.07)


def test_a_rate_holds_through_a_stall_but_not_over_capacity():
    stalled = served(5000, 10, capacity=10_000, stall_at=8)

    assert stalled.held
    assert stalled.latencies().ms(99) > 400
    assert not served(10_200, 10, capacity=10_000).held


@pytest.mark.parametrize("flood", [4_000, 9_000, 10_000, 30_000])
def test_the_search_ends_just_under_capacity_even_if_its_first_guess_is_far_off(flood):
    def run(rate, seconds):
        return served(rate, seconds, 10_000 if rate else flood)

    best = find_most(run, 10)

    assert (best.held, best.seconds) == (True, 10)
    assert 9_000 <= best.rate <= 10_200


@pytest.mark.parametrize(("cpu_s", "blamed"), [(2.9, True), (0.5, False)])
def test_a_late_generator_is_the_limit_only_if_it_was_busy(cpu_s, blamed):
    step = Step(1000, 1)

    step.take(0, Notes(Counter(), done=True, unsent=300, sending_s=3, cpu_s=cpu_s))

    assert (step.held, step.generator_limited) == (False, blamed)


def test_workers_get_even_shares_and_no_symbol_twice():
    listings = make_listings(200, read_mix())

    parts = share_out(listings, 3)

    assert sorted(listing for part in parts for listing in part) == sorted(listings)
    assert [sum(one.share for one in part) for part in parts] == pytest.approx([1 / 3] * 3, 0.01)


def test_packed_events_are_counted_as_if_they_had_been_unpacked():
    market, shard = Market(make_listings(20, read_mix()), read_mix(), 1), Shard("open")
    batches = [shard.apply(batch, DEFAULT_START) for batch in (market.opening(), market.take(5000))]
    caused = [event for batch in batches for event in batch]

    kinds, reasons = tally([codec.pack(batch) for batch in batches])

    assert kinds == Counter(event[0] for event in caused)
    assert reasons == Counter(event[6] for event in caused if event[0] == events.REJECTED)
    assert reasons
