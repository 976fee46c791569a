"""Users' own rulebooks, and that the built-in ones agree wherever their rules are the same."""

import re
import tomllib
from dataclasses import replace
from importlib import resources

import pytest

from shards.errors import InputError
from shards.rulebook import compile_toml
from shards.shard import Shard
from tests.program import ROOT
from tests.shards.examples import fault_in, scenarios
from tests.shards.market import Market

MANUAL = (ROOT / "docs/rulebooks.md").read_text()

# A scenario that names no rulebook must hold in each of these too, unless it touches one of
# that rulebook's differences: a pattern over its name, its flags and its lines.
DIFFERENCES = {
    "american-no-instability": "> crumbling",
    "arca": "crumbl|@06:|@15:5|freeze",
    "arca-suspended": "crumbl|@06:|@15:5|freeze|discretionary_peg",
    "american-2017": "|".join(
        [
            r"cancel_if_repriced|no_midpoint|type=iso(?! tif=ioc)|non_displayed alo| \d\d? \S+ alo",
            "MPL.*(limit|band|remove)|removes an MPL|unless that MPL|mpl alo non_display_remove",
            "collar|7.35E|exten|half rounds|last ten minutes",
        ]
    ),
}


def text_of(scenario):
    expected = [f"> {event['event']}" for step in scenario.steps for event in step.expected]
    lines = [step.where.split(": ", 1)[1] for step in scenario.steps]
    return "\n".join([scenario.name, *scenario.flags, *lines, *expected])


def market_under(toml, *args, **settings):
    return Market(*args, rulebook=compile_toml(toml, "mine.toml"), **settings)


@pytest.mark.parametrize("rulebook", DIFFERENCES)
def test_a_rule_holds_in_every_rulebook_that_does_not_change_it(rulebook):
    shared = [
        replace(scenario, symbol=scenario.symbol | {"rulebook": rulebook})
        for scenario in scenarios()
        if "rulebook" not in scenario.symbol
        and not re.search(DIFFERENCES[rulebook], text_of(scenario))
    ]

    assert len(shared) > 200
    assert [f"{s.name}\n{fault}" for s in shared if (fault := fault_in(s))] == []


def test_the_example_in_the_manual_changes_what_it_names_and_keeps_the_rest():
    example = re.search(r"```toml\n(.*?)```", MANUAL, re.DOTALL)[1]
    market = market_under(example, "2024-01-02T04:00", median_spread="0.04")

    assert "auction open 0@- 9.50 10.50" in market.wait("09:30")
    assert market.send("buy d1 100 10.00 type=discretionary_peg sessions=late") == [
        "rejected d1 wrong_session"
    ]
    market.send("quote A,B,C,D 10.00x100 10.04x100")
    market.wait("10:00")
    assert market.send("quote A 9.99x100 10.04x100") == ["crumbling bid"]
    assert market.timeline("10:01") == ["2024-01-02T10:00:00.050-05:00 crumbling none"]


def test_the_manual_lists_every_setting_with_its_default():
    american = tomllib.loads((resources.files("shards") / "rulebooks/american.toml").read_text())
    rows = re.findall(r"^\| `(\w+\.\w+)` \| `(.*?)` \|", MANUAL, re.MULTILINE)

    assert tomllib.loads("\n".join(f"{key} = {value}" for key, value in rows)) == american


def test_other_hours():
    market = market_under('[hours]\ncore = "08:30"\nlate = 15:00:00', "2024-01-02T08:00")

    assert [line[11:16] for line in market.timeline("16:00") if "auction" in line] == [
        "08:30",
        "15:00",
    ]


def test_other_halts():
    market = market_under("[halts]\nlimit_state_seconds = 2\npause_seconds = 60")
    market.send("bands 9.50 10.50", "quote Q 10.50x100 10.60x100")

    assert market.wait("10:00:02") == ["state paused"]
    assert "state core" in market.wait("10:01:02")


def test_other_price_protection():
    market = market_under('[price_protection]\nminimum = "0.01"\npercent_to_25 = 0.5')
    market.send("quote Q 9.00x100 10.00x100")

    assert market.send("buy b1 100 10.05", "buy b2 100 10.04") == [
        "rejected b1 price_protection",
        "routed b2 100@10.00 Q",
    ]


def test_an_order_that_is_not_offered_is_refused_in_the_rulebooks_name():
    market = market_under('name = "lit"\n[orders]\nnot_offered = ["mpl"]')
    order = {"cmd": "order", "sym": "ABC", "id": "m1", "side": "buy", "qty": 100, "price": "10"}

    (event,) = market.apply(order | {"type": "mpl"})

    assert (event["reason"], event["text"]) == ("not_offered", "The lit rulebook offers no mpl.")


def test_a_snapshot_carries_the_rulebook():
    market = market_under("[auctions]\ncollar_percent = 20")

    market.shard = Shard.restore(market.shard.snapshot())

    assert "auction close 0@- 8.00 12.00" in market.wait("16:00")


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        ("[hours", "line 1|end of document"),
        ('extends = "nasdaq"', "unknown rulebook 'nasdaq'"),
        ("extends = [1]", "unknown rulebook"),
        ("colars = 5", "unknown key 'colars'"),
        ("hours = 5", r"hours must be a table"),
        ("[auctions]\ncolar_percent = 5", "unknown key 'auctions.colar_percent'"),
        ("[auctions]\ncollar_percent = 101", "auctions.collar_percent is 101"),
        ("[auctions]\ncollar_percent = nan", "auctions.collar_percent is nan"),
        ('[auctions]\ncollar_minimum = "lots"', "auctions.collar_minimum is 'lots'"),
        ('[hours]\ncore = "25:00"', "hours.core is '25:00'"),
        ('[hours]\ncore = "06:45"', "hours.early must be earlier than hours.core"),
        ("[crumbling_quote]\ncoefficients = [1, 2]", "crumbling_quote.coefficients .* five"),
        ("[crumbling_quote]\nthreshold = 32", "crumbling_quote.threshold is 32"),
        ('[crumbling_quote]\nenabled = "no"', "crumbling_quote.enabled is 'no'"),
        ("[halts]\npause_seconds = 0", "halts.pause_seconds is 0"),
        ('[orders]\nnot_offered = ["stop"]', r"orders.not_offered is \['stop'\]"),
    ],
)
def test_a_wrong_key_or_value_is_named_with_its_file(toml, message):
    with pytest.raises(InputError, match=f"^mine.toml: .*({message})"):
        compile_toml(toml, "mine.toml")
