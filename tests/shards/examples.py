"""Scenarios run on a bare shard in this process, which is quick enough to run them many ways."""

import json
import re
from functools import cache

from shards import events
from shards.parsing import parse_command
from shards.shard import Shard
from tests.program import ROOT
from tests.scenarios import check


@cache
def scenarios():
    files = sorted((ROOT / "tests/scenarios").glob("*.txt"))
    return [scenario for path in files for scenario in check.read_file(path)]


def commands_of(scenario):
    return [parse_command(json.loads(line), 0) for line in check.script([scenario]).splitlines()]


def fault_in(scenario):
    caused = Shard().apply(commands_of(scenario))
    return check.first_fault(scenario, [events.render(event) for event in caused])


@cache
def indexed_paragraphs():
    """Each paragraph in docs/rule-index.md, such as "7.31E(d)(3)", and the tests that it names."""
    index = {}
    for section in (ROOT / "docs/rule-index.md").read_text().split("\n## Rule ")[1:]:
        rows = re.findall(r"^\| ([(C].*?) \| .* \| (.*) \|$", section, re.MULTILINE)
        rule = section.partition(":")[0]
        index |= {rule + paragraph: re.findall("`(.*?)`", tests) for paragraph, tests in rows}
    return index
