"""One cluster of 5,000 symbols, as /metrics, Prometheus and the live page show it."""

import json
import os
import re
import signal
import subprocess
import threading
from collections import Counter
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect
from prometheus_client.parser import text_string_to_metric_families

from cluster.connection import connect
from cluster.sender import Sender
from ops.market.flow import Market
from ops.market.listings import make_listings
from ops.market.mix import read_mix
from ops.monitor.server import serve
from shards import commands
from shards.times import SECOND
from tests.cluster.rig import frozen, listing, order, up
from tests.ops.monitor.watchers import ALERTS, chromium, get, prometheus
from tests.program import ROOT, wait_until
from tests.tools import tool

SYMBOLS = 5000
AWKWARD = '<b>"A\\B"&{x}#'
OURS = ["BOOK", "CRMB", "HALT", "KILL", AWKWARD]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """On the commands' clock, where a crumbling quote lasts until a test moves time."""
    folder = tmp_path_factory.mktemp("watched")
    (folder / "symbols").write_text("".join(f"LT{n + 1}\n" for n in range(50, SYMBOLS - len(OURS))))
    options = ("--clock", "commands", "--patience", 600, "--symbols", folder / "symbols")
    with up(folder / "data", *options, log=folder / "log") as running:
        running.url = running.serving["http"]
        running.connection = connect(running.data)
        mix = read_mix()
        running.market = Market(make_listings(50, mix), mix, seed=7)
        with Sender(running.connection) as sender:
            sender.send(running.market.opening())
        running.send(*(listing(sym) | {"median_spread": "0.04"} for sym in OURS))
        wait_until(lambda: len(scrape(running, "curb_symbol_halted")) == SYMBOLS, "every symbol")
        yield running


@pytest.fixture(scope="module")
def server(cluster, tmp_path_factory):
    target = cluster.url.removeprefix("http://")
    with prometheus(tmp_path_factory.mktemp("prometheus"), target) as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=90_000)
    with chromium() as running:
        yield running


@pytest.fixture
def page(browser, cluster):
    """The live page. Whatever a test does there, nothing may fail or come from elsewhere."""
    with browser.new_page(viewport={"width": 1440, "height": 1060}) as page:
        faults, asked = [], []
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: faults.append(message.text))
        page.on("request", lambda request: asked.append((request.method, request.url)))
        page.set_default_timeout(90_000)
        page.goto(cluster.url)
        expect(page.locator("#name")).to_have_text(re.compile(r"LT\d+"))
        yield page
    assert faults == []
    assert [one for one in asked if one[0] != "GET" or not one[1].startswith(cluster.url)] == []


def scrape(cluster, name, **labels):
    """The samples of one series that have these labels, as {other labels' values: number}."""
    lines = re.findall(rf"^{name}[{{ ].*\n", get(f"{cluster.url}/metrics")[1], re.M)
    return {
        ",".join(value for key, value in sample.labels.items() if key not in labels): sample.value
        for family in text_string_to_metric_families("".join(lines))
        for sample in family.samples
        if labels.items() <= sample.labels.items()
    }


@contextmanager
def trading(cluster):
    """A steady flow, in which each batch is a second after the one before."""
    done = threading.Event()

    def flow():
        with Sender(cluster.connection) as sender:
            while not done.wait(0.1):
                sender.send([*cluster.market.take(60), commands.clock(sender.now + SECOND)])

    thread = threading.Thread(target=flow)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def choose(page, sym):
    page.get_by_label("Find a symbol").fill(sym.lower())
    page.keyboard.press("Enter")
    expect(page.locator("#name")).to_have_text(sym)
    return page.get_by_role("link", name=sym, exact=True)


def quote(sym, venue, bid, **more):
    sizes = {"bid_qty": 100, "ask": "10.04", "ask_qty": 100}
    return {"cmd": "quote", "sym": sym, "venue": venue, "bid": bid} | sizes | more


def test_promtool_finds_no_fault_and_a_symbol_takes_twelve_series(cluster):
    text = get(f"{cluster.url}/metrics")[1]

    checked = subprocess.run(
        [tool("promtool"), "check", "metrics"], input=text, capture_output=True, text=True
    )

    assert (checked.returncode, checked.stdout + checked.stderr) == (0, "")
    series = Counter(re.findall(r'symbol="((?:\\.|[^"\\])*)"', text))
    assert (len(series), set(series.values())) == (SYMBOLS, {12})


def test_the_manual_and_the_alerts_name_the_series_that_there_are(cluster):
    served = set(re.findall(r"^# TYPE (\S+)", get(f"{cluster.url}/metrics")[1], re.M))

    def named_in(path):
        return set(re.findall(r"\b(curb_[a-z_]+?)(?:_bucket|_sum|_count)?\b", path.read_text()))

    assert named_in(ROOT / "docs/monitoring.md") == served
    assert named_in(ALERTS) | named_in(ROOT / "docs/alerts.md") <= served


def test_the_numbers_are_those_of_what_was_sent(cluster):
    before = scrape(cluster, "curb_shard_rejects_total", reason="bad_quantity")

    cluster.send(
        order(AWKWARD, "b", qty=300),
        order(AWKWARD, "s1", "sell"),
        order(AWKWARD, "s2", "sell", qty=150),
        order(AWKWARD, "none", qty=0),
    )

    def figure(name):
        return scrape(cluster, f"curb_symbol_{name}", symbol=AWKWARD)[""]

    wait_until(lambda: figure("trades_total") == 2, "two trades")
    assert figure("volume_shares_total") == 250
    assert figure("latency_seconds_count") >= 4
    assert 0 < figure("latency_max_seconds") <= figure("latency_seconds_sum")
    after = scrape(cluster, "curb_shard_rejects_total", reason="bad_quantity")
    assert sum(after.values()) - sum(before.values()) == 1


def test_a_setting_keeps_only_the_busiest_symbols(cluster):
    with serve(0, max_symbols=3) as monitor, monitor.watching(cluster.connection):
        with trading(cluster):
            wait_until(lambda: "LT1" in scrape(monitor, "curb_symbol_halted"), "the busiest")

        assert len(scrape(monitor, "curb_symbol_halted")) == 3
        assert scrape(monitor, "curb_symbols_omitted") == {"": SYMBOLS - 3}
        assert sum(scrape(monitor, "curb_shard_symbols").values()) == SYMBOLS


def test_the_page_draws_each_shards_latency_and_every_symbol(cluster, page):
    with trading(cluster):
        for line in ("blue", "green"):
            expect(page.locator(f"#latency .line.{line}")).to_have_attribute("d", re.compile("L"))
        expect(page.locator("#tiles")).to_contain_text(re.compile(r"p99 latency[\d.]+ \S?s"))

    expect(page.locator("#map-note")).to_contain_text("5,000 listed")
    assert page.locator("*").count() < 500
    page.locator("#mosaic").click(position={"x": 2, "y": 2})
    expect(page.locator("#name")).to_have_text(AWKWARD)  # the first in order, and shown as text


def test_the_page_shows_a_symbols_book_quote_bands_and_trades(cluster, page):
    cluster.send(
        quote("BOOK", "Q", "10.00"),
        {"cmd": "bands", "sym": "BOOK", "lower": "9.50", "upper": "10.50"},
        order("BOOK", "shown", price="10.01", qty=300, mpid="SECRETFIRM"),
        order("BOOK", "dark", price="10.01", qty=500, type="non_displayed"),
        order("BOOK", "offer", "sell", price="10.03", qty=1200),
        order("BOOK", "hit", "sell", price="10.01"),
    )

    choose(page, "BOOK")

    expect(page.locator("#trades td")).to_have_text([re.compile(r"10:\d\d:\d\d"), "10.01", "100"])
    expect(page.locator("#bids tr:first-child td")).to_have_text(["10.01", "200", "500"])
    expect(page.locator("#asks tr:last-child td")).to_have_text(["10.03", "1,200", ""])
    expect(page.locator("#quote dd")).to_have_text(["10.01", "10.01", "10.03"])
    expect(page.locator("#bands b")).to_have_text(["9.50", "10.50"])
    assert "SECRETFIRM" not in get(f"{cluster.url}/live/symbol?sym=BOOK")[1]
    page.goto(f"{cluster.url}/#sym=NOPE")
    expect(page.locator("#about")).to_have_text("no such symbol is listed")


def test_a_halt_shows_on_the_page_and_in_prometheus(cluster, page, server):
    server.wait_for('curb_symbol_halted{symbol="HALT"} == 0')

    cluster.send({"cmd": "halt", "sym": "HALT"})

    server.wait_for('curb_symbol_halted{symbol="HALT"} == 1')
    page.get_by_role("button", name="halted").click()
    page.get_by_role("link", name="HALT").click()
    expect(page.locator("#badges")).to_have_text("halted")
    expect(page.get_by_role("link")).to_have_count(1)


def test_a_crumbling_quote_shows_on_the_page_and_in_prometheus(cluster, page, server):
    cell = choose(page, "CRMB")
    expect(cell).to_have_attribute("data-mark", "core")
    cluster.send(*(quote("CRMB", venue, "10.00") for venue in "ABC"), quote("CRMB", "D", "9.99"))

    cluster.send(quote("CRMB", "A", "9.99", t="14:00"), quote("CRMB", "B", "9.99"))

    server.wait_for('curb_symbol_crumbling{symbol="CRMB",side="bid"} == 1')
    expect(cell).to_have_attribute("data-mark", "crumbling")

    cluster.send({"cmd": "clock", "t": "14:01"})

    server.wait_for('curb_symbol_crumbling{symbol="CRMB",side="bid"} == 0')
    assert server.wait_for('curb_symbol_crumbling_total{symbol="CRMB",side="bid"}') == [1]
    assert server.wait_for('curb_symbol_crumbling_seconds_total{symbol="CRMB"}') == [0.01]
    expect(page.locator("#about")).to_contain_text("1 bid, 0 offer")


def test_every_panel_and_variable_of_the_dashboards_has_data(cluster, server):
    chosen = {"$job": "curb", "$shard": "(0|1)", "$symbol": "LT1"}
    chosen |= {"$__rate_interval": "20s", "$__range": "10m"}
    queries = []
    server.wait_for("curb_ready")
    for path in (ROOT / "helm/dashboards").iterdir():
        dashboard = json.loads(
            re.sub(r"\$\w+", lambda name: chosen.get(name[0], ""), path.read_text())
        )
        queries += [
            one["expr"] for panel in dashboard["panels"] for one in panel.get("targets", [])
        ]
        for variable in dashboard["templating"]["list"][1:]:
            series, label = re.fullmatch(r"label_values\((.*), (\w+)\)", variable["query"]).groups()
            assert server.ask(f"label/{label}/values", **{"match[]": series})

    with trading(cluster):
        for query in queries:
            server.wait_for(query)

    assert len(queries) > 40
    cluster.send({"cmd": "halt", "sym": "HALT"})
    (halts,) = (query for query in queries if "curb_symbol_halted" in query)
    server.wait_for(f'({halts}) and on (symbol) curb_symbol_state{{symbol="HALT"}}')


def test_a_dead_shard_shows_as_down_and_its_kill_as_a_restart(cluster, page, server):
    choose(page, "KILL")
    shard = json.loads(get(f"{cluster.url}/live/symbol?sym=KILL")[1])["shard"]
    pid = cluster.status()["shards"][shard]["pid"]
    row = page.locator("#shards tr").nth(shard).locator("td")

    os.kill(pid, signal.SIGSTOP)  # so that it stays down until all have seen it
    try:
        with Sender(cluster.connection) as sender:
            sender.send([commands.book("KILL")] * 7)
        server.wait_for(f'curb_shard_up{{shard="{shard}"}} == 0')
        server.wait_for(f'curb_shard_lag_commands{{shard="{shard}"}} >= 7')
        server.wait_for(f'ALERTS{{alertname="CurbShardDown",shard="{shard}"}}')
        living = server.wait_for("curb_shard_up == 1 and curb_shard_latency_seconds_count")
        assert living == server.wait_for("count(curb_shard_latency_seconds_count)") == [1]
        assert scrape(cluster, "curb_symbol_trades_total", symbol="KILL") == {}
        assert get(f"{cluster.url}/readyz") == (503, f"shard {shard} is down\n")
        assert get(f"{cluster.url}/healthz") == (200, "ok\n")
        expect(row.nth(1)).to_have_text("down")
        expect(page.locator("#about")).to_have_text(f"shard {shard} is down")
    finally:
        os.kill(pid, signal.SIGKILL)

    server.wait_for(f'curb_shard_restarts_total{{shard="{shard}"}} == 1 and curb_shard_up == 1')
    server.wait_for('curb_symbol_trades_total{symbol="KILL"}')
    expect(row.last).to_have_text("1")
    expect(page.locator("#health")).to_contain_text("All shards up")
    expect(page.locator("#latency")).to_contain_text(f"shard {shard} down")
    logged = [json.loads(line) for line in cluster.log.read_text().splitlines()]
    assert [line["shard"] for line in logged if line["message"] == "replacing an actor"] == [shard]


def test_while_redis_is_silent_nothing_is_reported_as_up(cluster):
    with frozen(cluster.status()["redis_pid"]):
        wait_until(lambda: "Redis" in get(f"{cluster.url}/readyz")[1], "/readyz to blame Redis")
        text = get(f"{cluster.url}/metrics")[1]
        assert get(f"{cluster.url}/healthz")[0] == 200

    assert re.findall(r"^curb_(?!build_info)(.*)", text, re.M) == [
        *("ready 0", 'redis_up{redis="0"} 0', 'shard_up{shard="0"} 0', 'shard_up{shard="1"} 0'),
        'feed_up{feed="0"} 0',
    ]
    wait_until(lambda: get(f"{cluster.url}/readyz")[0] == 200, "the cluster to be ready again")


def test_a_bad_request_gets_a_plain_answer(cluster):
    assert get(f"{cluster.url}/live/overview?since=nan") == (400, "since must be a number\n")
    assert get(f"{cluster.url}/../server.py") == (404, "no such page\n")
