"""The blotter and the pages, on the random flows that the book itself is tested with."""

from collections import Counter
from itertools import pairwise

import pytest

from ops.replay import comparison_sheets, day_report
from ops.replay.comparison import compare
from ops.replay.playing import in_process
from ops.replay.summary import Summary
from ops.replay.timeline import Timeline
from shards import events
from tests.shards.flows import SYM, Flow


def batches(seed):
    flow = Flow(seed).take(600)
    return [flow[start:end] for start, end in pairwise([*range(0, len(flow), 37), len(flow)])]


@pytest.mark.parametrize("seed", range(25))
def test_the_blotter_ends_with_the_books_own_orders_and_the_day_can_be_drawn(seed):
    flow, summary = batches(seed), Summary()
    timeline = Timeline(SYM, day_report.time_axis(flow[0][0][1], flow[-1][-1][1]))
    for batch, caused in in_process(flow):
        summary.add(batch, caused)
        timeline.add(batch, caused)

    still_open = {order.command[4]: order.left for order in summary.close().orders}

    book, in_book = events.render(caused[-1]), Counter()
    for piece in book["bids"] + book["asks"] + book["waiting"]:
        in_book[piece["id"]] += piece["qty"]
    assert still_open == in_book
    assert f"The day in {SYM}" in day_report.render(summary.figures(), timeline, "")


@pytest.mark.parametrize("seed", range(5))
def test_only_another_rulebook_makes_a_difference(seed):
    def differences(other):
        figures = compare(batches(seed), [("a", "american"), ("b", other)], shown=5)
        return comparison_sheets.sheets(figures)[-1].rows

    assert not differences("american")
    assert differences('{"name": "no limits", "orders": {"not_offered": ["limit"]}}')
