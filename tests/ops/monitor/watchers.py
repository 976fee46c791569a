"""Those who watch a cluster: a real Prometheus, and a real Chromium."""

import json
import subprocess
from contextlib import contextmanager
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import ProxyHandler, build_opener

from playwright.sync_api import sync_playwright

from tests.cluster.rig import free_port
from tests.program import ROOT, wait_until
from tests.tools import tool

ALERTS = ROOT / "helm/files/alerts.yaml"
QUIET_CHROMIUM = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync"),
]


def get(url):
    """(status, text), whatever the status."""
    try:
        response = build_opener(ProxyHandler({})).open(url, timeout=60)
    except HTTPError as error:
        response = error
    with response:
        return response.status, response.read().decode()


class Prometheus:
    def __init__(self, url):
        self.url = url

    def ask(self, path, **query):
        status, text = get(f"{self.url}/api/v1/{path}?{urlencode(query)}")
        assert status == 200, text
        return json.loads(text)["data"]

    def values(self, query):
        """The numbers that a query gives now."""
        found = (float(one["value"][1]) for one in self.ask("query", query=query)["result"])
        return [value for value in found if value == value]

    def wait_for(self, query):
        return wait_until(lambda: self.values(query), query)


@contextmanager
def prometheus(folder, target):
    """It scrapes `target` every two seconds, and has Curb's alert rules."""
    config = {
        "global": {"scrape_interval": "2s", "evaluation_interval": "1s"},
        "rule_files": [str(ALERTS)],
        "scrape_configs": [{"job_name": "curb", "static_configs": [{"targets": [target]}]}],
    }
    (folder / "config.yaml").write_text(json.dumps(config))
    address = f"127.0.0.1:{free_port()}"
    options = [
        "--config.file=config.yaml",
        "--storage.tsdb.path=.",
        f"--web.listen-address={address}",
    ]
    log = folder / "log"
    with (
        log.open("w") as errors,
        subprocess.Popen([tool("prometheus"), *options], cwd=folder, stderr=errors) as server,
    ):
        try:
            wait_until(lambda: "ready to receive" in log.read_text(), "Prometheus to start")
            yield Prometheus(f"http://{address}")
        finally:
            server.kill()


@contextmanager
def chromium():
    path = tool("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET_CHROMIUM)
