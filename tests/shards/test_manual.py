"""The manual's examples run, and its index of the rules points at tests that exist."""

import re

import pytest

from shards import commands
from tests.program import ROOT
from tests.scenarios import check
from tests.shards.examples import fault_in, indexed_paragraphs, scenarios

PAGES = {
    name: (ROOT / "docs" / name).read_text()
    for name in ("orders.md", "matching.md", "trading-day.md")
}
EXAMPLES = {
    f"{name}: {section.splitlines()[0]}": example
    for name, text in PAGES.items()
    for section in text.split("\n## ")
    for example in re.findall(r"```scenario\n(.*?)```", section, re.DOTALL)
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_worked_example(name, tmp_path):
    (tmp_path / "example").write_text(f"== {name}\n{EXAMPLES[name]}")
    (scenario,) = check.read_file(tmp_path / "example")

    assert any(step.expected for step in scenario.steps)
    assert fault_in(scenario) is None


def test_every_order_type_and_modifier_has_an_example():
    modifiers = "alo display= non_display_remove cancel_if_repriced no_midpoint mts= stp= offset="
    wanted = [f"type={type}" for type in commands.TYPES[2:]] + modifiers.split()
    examples = "".join(text for name, text in EXAMPLES.items() if name.startswith("orders.md"))

    assert [word for word in wanted if f" {word}" not in examples] == []


def test_each_paragraph_in_the_index_has_tests_that_exist():
    known = {scenario.name for scenario in scenarios()} | {
        f"{path.name}::{name}"
        for path in (ROOT / "tests/shards").glob("test_*.py")
        for name in re.findall(r"^def (test_\w+)", path.read_text(), re.MULTILINE)
    }
    index = indexed_paragraphs()

    assert len(index) > 90
    assert [paragraph for paragraph, tests in index.items() if not tests] == []
    assert [test for tests in index.values() for test in tests if test not in known] == []
