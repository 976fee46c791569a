"""The dashboards and the alert rules, as files."""

import json
import re
import subprocess
from pathlib import Path

import yaml

from ops.monitor.dashboards import dashboards
from tests.ops.monitor.watchers import ALERTS
from tests.program import ROOT
from tests.tools import tool

CASES = Path(__file__).with_name("alerts_test.yaml")


def test_the_charts_dashboards_are_what_the_code_generates():
    stored = {path.name: path.read_text() for path in (ROOT / "helm/dashboards").iterdir()}

    assert stored == dashboards(), "run: python -m ops.monitor.dashboards helm/dashboards"


def test_panels_fill_their_rows_and_never_overlap():
    for text in dashboards().values():
        places = [panel["gridPos"] for panel in json.loads(text)["panels"]]

        cells = [
            (place["y"] + down, place["x"] + across)
            for place in places
            for down in range(place["h"])
            for across in range(place["w"])
        ]

        assert sorted(cells) == [(y, x) for y in range(len(cells) // 24) for x in range(24)]


def test_each_alert_fires_when_it_should_and_not_before():
    done = subprocess.run(
        [tool("promtool"), "test", "rules", CASES], capture_output=True, text=True
    )

    assert done.returncode == 0, done.stdout + done.stderr


def test_each_alert_has_a_runbook_entry_and_cases_on_both_sides():
    rules = yaml.safe_load(ALERTS.read_text())["groups"][0]["rules"]
    names = [rule["alert"] for rule in rules]
    tests = yaml.safe_load(CASES.read_text())["tests"]

    cases = {
        (one["alertname"], "exp_alerts" in one) for test in tests for one in test["alert_rule_test"]
    }

    assert cases == {(name, fires) for name in names for fires in (True, False)}
    entries = re.findall(r"^### (\w+)", (ROOT / "docs/alerts.md").read_text(), re.M)
    assert sorted(entries) == sorted(names)
    links = [rule["annotations"]["runbook_url"] for rule in rules]
    assert links == [f"docs/alerts.md#{name.lower()}" for name in names]
