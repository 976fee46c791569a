"""`curb explain`: the sentences, their sources, and that they add up to what happened."""

import re

import pytest

from ops.explain.story import Biographer, lines
from shards import commands, events
from shards.shard import Shard
from tests.program import ROOT, curb
from tests.shards.examples import commands_of, indexed_paragraphs, scenarios
from tests.shards.flows import Flow

MANUAL = (ROOT / "docs/explain.md").read_text()
ORDERS = re.search(r"```json\n(.*?)```", MANUAL, re.DOTALL)[1]


def told(part_of_name, id):
    (scenario,) = [s for s in scenarios() if part_of_name in s.name]
    lives = Biographer(id).read([commands_of(scenario)])
    return [f"{step.text} [{step.source}]" for life in lives for step in life.steps]


def test_the_example_in_the_manual():
    done = curb("explain", "-", "--id", "b1", stdin=ORDERS)

    assert done.returncode == 0
    assert f"--id b1\n{done.stdout}```" in MANUAL


def test_an_id_that_is_not_there():
    done = curb("explain", "-", "--id", "b1", "--mpid", "AAAA", stdin=ORDERS)

    assert (done.returncode, done.stdout) == (2, "")
    assert "has no order with the id 'b1' of 'AAAA'" in done.stderr


def test_a_bad_line_is_reported_and_the_story_is_still_told():
    done = curb("explain", "-", "--id", "s2", stdin=ORDERS + "{oops\n")

    assert done.returncode == 2
    assert ":9:" in done.stderr
    assert "In all: 200 traded here." in done.stdout


@pytest.mark.parametrize(
    ("scenario", "id", "sentence"),
    [
        ("half pennies too", "b1", "now works at 10.02, hidden, priority 3: that is the midpoint"),
        ("only with price improvement", "b1", "sell displayed at 10.03. [7.31E(e)(2)(B)(i)]"),
        ("makes the hidden order the taker", "s2", "hidden order take. [7.31E(d)(2)(B)]"),
        ("does not trigger an MPL", "s1", "b1 does not trade with it: an ALO does not trigger"),
        ("stops a buy's discretion", "d1", "The bid is crumbling: it has no discretion."),
        ("stops a buy's discretion", "d1", "s3 takes 100 at 10.02 from it: it uses its discretion"),
        ("on Arca too", "d1", "no discretion. [7.31-E(h)(3)(C)]"),
        ("small order trades through", "b1", "100 are under its minimum of 300."),
        ("a refill joins the back", "r1", "A new slice of 200 joins the back of the queue."),
        ("repriced to the upper band", "b1", "the upper band holds it there. [7.11E(a)(5)]"),
        ("restricted short sale stays", "s1", "one MPV above the PBB. [Regulation SHO Rule 201]"),
        ("a smaller size keeps its place", "s1", "100 are left at 10.00. It keeps its place."),
        ("a smaller size keeps its place", "s1", "300 are left at 10.00. It loses its place"),
        ("MPLs wait out a locked", "b1", "It waits: the PBBO is locked or crossed."),
        ("market orders fill first", "b2", "100 at 10.10 with s1 in the opening auction."),
        ("arrive in the order accepted", "b1", "It waits for the late session."),
        ("escapes price protection", "s1", "b1 takes 100 at 10.00 from it, at the resting"),
        ("a live id cannot be used twice", "b1", "Another with its id is rejected (duplicate_id)"),
        ("a cancel leaves no empty level", "s2", "A cancel is rejected (unknown_order)"),
    ],
)
def test_a_step_gives_its_cause(scenario, id, sentence):
    assert sentence in "\n".join(told(scenario, id))


def test_orders_that_share_an_id_are_told_apart():
    flow = [
        commands.symbol("ABC"),
        commands.order("ABC", "x", commands.BUY, 100, 10_000_000, mpid="AAAA"),
        commands.order("NOPE", "x", commands.BUY, 100, 10_000_000),
        commands.order("ABC", "x", commands.SELL, 40, 10_000_000, mpid="BBBB"),
    ]

    assert [life.summary() for life in Biographer("x").read([flow])] == [
        "In all: 40 traded here, 60 still live when the file ends. The average price is 10.00.",
        "It never reached the book.",
        "In all: 40 traded here. The average price is 10.00.",
    ]
    assert [life.name for life in Biographer("x", mpid="BBBB").read([flow])] == [("BBBB", "x")]


def exists(source):
    page, _, anchor = source.partition("#")
    if not anchor:
        return "SHO" in source or any(known.startswith(source) for known in indexed_paragraphs())
    headings = re.findall(r"^#+ (.*)", (ROOT / "docs" / page).read_text(), re.MULTILINE)
    return anchor in [heading.lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("seed", range(25))
def test_on_a_random_day_each_story_adds_up_and_cites_what_exists(seed):
    """Every order gets one id, and its old one as its firm, so that one run tells them all."""
    flow = [
        (*command[:3], command[4], "x", *command[5:]) if command[0] <= commands.REPLACE else command
        for command in Flow(seed).take(250)
    ]
    caused = Shard().apply(flow)

    lives = Biographer("x").read([flow])

    assert sum(life.traded for life in lives) == 2 * sum(
        e[5] for e in caused if e[0] == events.TRADE
    )
    assert sum(life.cancelled for life in lives) == sum(
        event[6] for event in caused if event[0] == events.CANCELLED
    )
    assert all(len(list(lines(life))) > 3 for life in lives)
    assert [
        s for s in {step.source for life in lives for step in life.steps} if not exists(s)
    ] == []
