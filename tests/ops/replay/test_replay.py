"""`curb replay`, as a user runs it."""

import csv
import json
from collections import defaultdict

import pytest

from tests.ops.monitor.watchers import chromium
from tests.ops.replay.taq import QUOTES, write_day
from tests.program import curb, shared


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    return write_day(tmp_path_factory.mktemp("day"), step=300)


def replay(folder, *options):
    """The figures, and each symbol's events."""
    done = curb("replay", *options, "--json", "--events", folder / "events.jsonl")
    assert done.returncode == 0, done.stderr
    events = defaultdict(list)
    for line in (folder / "events.jsonl").read_text().splitlines():
        event = json.loads(line)
        events[event["sym"]].append(event)
    return json.loads(done.stdout), events


@pytest.fixture(scope="module")
def replayed(day, tmp_path_factory):
    return replay(tmp_path_factory.mktemp("out"), *day)


def write_lines(path, *commands):
    path.write_text("".join(json.dumps(command) + "\n" for command in commands))
    return path


def of_kind(events, kind, *fields):
    return [(e["t"][11:19], *(e[field] for field in fields)) for e in events if e["event"] == kind]


def test_the_books_run_their_whole_day_with_bands_and_both_auctions(replayed):
    events = replayed[1]["ABC"]

    assert of_kind(events, "state", "state") == [
        ("06:30:00", "pre_open"),
        ("07:00:00", "early"),
        ("09:30:00", "core"),
        ("16:00:00", "late"),
        ("20:00:00", "closed"),
    ]
    assert of_kind(events, "auction", "auction") == [("09:30:00", "open"), ("16:00:00", "close")]
    _, lower, upper = of_kind(events, "bands", "lower", "upper")[0]
    assert float(upper) / float(lower) == pytest.approx(1.05 / 0.95, abs=0.001)  # tier 1


def test_the_summary_adds_up_to_the_events(replayed):
    figures, by_symbol = replayed
    events = [event for events in by_symbol.values() for event in events]
    kinds = figures["order_types"].values()

    traded = sum(qty for _, qty in of_kind(events, "trade", "qty"))
    routed = sum(qty for _, qty in of_kind(events, "routed", "qty"))
    assert 2 * figures["volume"] == 2 * traded == sum(kind["volume"] for kind in kinds) > 0
    assert figures["routed_volume"] == routed == sum(kind["routed_volume"] for kind in kinds) > 0
    assert figures["orders"] - figures["orders_rejected"] == len(of_kind(events, "accepted"))
    sides = [side for _, side in of_kind(events, "crumbling", "side")]
    assert figures["bid_crumbles"] == sides.count("bid") > 0
    assert figures["ask_crumbles"] == sides.count("ask") > 0


def test_two_shards_give_the_events_and_the_summary_of_one_process(day, replayed, tmp_path):
    assert replay(tmp_path, *day, "--shards", 2) == replayed


def test_a_chosen_symbol_has_the_day_that_it_has_among_the_others(day, replayed, tmp_path):
    _, events = replay(tmp_path, *day, "--sym", "brk b")

    assert events == {"BRK.B": replayed[1]["BRK.B"]}


def test_a_users_orders_take_the_quotes_day_and_may_bring_their_symbols_settings(day, tmp_path):
    buy = {"cmd": "order", "sym": "ABC", "side": "buy", "qty": 100}
    orders = write_lines(
        tmp_path / "orders.jsonl",
        {"cmd": "symbol", "sym": "ABC", "prev_close": "50.00", "group": "g1"},
        buy | {"id": "penny", "price": "49.01", "t": "09:31"},
        buy | {"id": "market", "type": "market", "t": "11:00:01"},
        buy | {"id": "typo", "sym": "ABX", "price": "49.00"},
    )

    figures, events = replay(tmp_path, *day, "--orders", orders)

    assert of_kind(events["ABC"], "rejected", "id", "reason") == [
        ("09:31:00", "penny", "bad_price")
    ]
    assert of_kind(events["ABC"], "routed", "id") == [("11:00:01", "market")]
    assert {event["t"][:10] for event in events["ABC"]} == {"2018-01-02"}
    assert not of_kind(events["ABC"], "bands")  # it has settings, and they give no tier
    assert figures["rejected"] == {"order": {"bad_price": 1, "unknown_symbol": 1}}


def test_orders_of_an_earlier_day_are_not_moved_without_a_word(day, tmp_path):
    order = {"cmd": "order", "sym": "ABC", "id": "b1", "side": "buy", "qty": 100, "price": "1.00"}
    orders = write_lines(tmp_path / "orders.jsonl", order | {"t": "2001-03-05T11:00:00"})

    done = curb("replay", *day, "--orders", orders)

    assert f"{orders}: it has times of 2001-03-05, but the quotes are of " in done.stderr


def test_an_order_with_no_time_comes_at_ten_among_the_made_up_ones(day, tmp_path):
    mine = {"cmd": "order", "sym": "ABC", "id": "mine", "side": "buy", "qty": 9, "price": "49.00"}
    orders = write_lines(tmp_path / "orders.jsonl", mine)

    _, events = replay(tmp_path, *day, "--orders", orders, "--with-flow", "--sym", "ABC")

    accepted = of_kind(events["ABC"], "accepted", "id")
    assert ("10:00:00", "mine") in accepted[1:-1]


@pytest.fixture(scope="module")
def halted_day(day, tmp_path_factory):
    folder = tmp_path_factory.mktemp("halted")
    (folder / "halts.csv").write_text(
        "Halt Date,Halt Time,Symbol,Name,Exchange,Reason,Resume Date,NYSE Resume Time\n"
        '01/03/2018,11:00:00,ABC,"ABC, Inc.",NYSE,News pending,2018-01-03,12:00:00\n'
        '01/02/2018,11:01:00,ABC,"ABC, Inc.",NYSE,News pending,2018-01-02,11:31:00\n'
        "01/02/2018,10:00:00,OTHER,Other,NYSE,LULD pause,2018-01-02,10:05:00\n"
    )
    outputs = ["--events", folder / "events.csv", "--report", folder / "day.html"]
    done = curb("replay", *day, "--halts", folder / "halts.csv", *outputs)
    assert done.returncode == 0, done.stderr
    return folder, done.stdout


def test_the_days_halts_stop_their_symbols_alone(halted_day):
    folder, summary = halted_day

    with (folder / "events.csv").open() as file:
        rows = list(csv.DictReader(file))

    halts = [(row["sym"], row["t"][:19]) for row in rows if row["state"] == "halted"]
    reopenings = [(row["sym"], row["t"][:19]) for row in rows if row["auction"] == "halt"]
    assert halts == [("ABC", "2018-01-02T11:01:00")]
    assert reopenings[-1] == ("ABC", "2018-01-02T11:31:00")
    assert "discretionary_peg" in summary


def test_the_report_draws_the_day_in_a_browser_and_fetches_nothing(halted_day):
    url, asked, errors = (halted_day[0] / "day.html").as_uri(), [], []
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 400, "height": 800})
        page.on("request", lambda request: asked.append(request.url))
        page.on("console", lambda message: errors.append(message.text))
        page.goto(url)

        legends = set(page.locator("figcaption span").all_inner_texts())
        assert legends >= {"Band", "Away bid", "Traded here", "Halted or paused", "Bid", "Offer"}
        assert page.inner_text("h1") == "ABC on 2018-01-02"
        assert page.get_by_role("cell", name="Halt auction").count() == 1
        assert page.evaluate("document.documentElement.scrollWidth") == 400
        assert (asked, errors) == ([url], [])


def test_a_broken_line_is_named_and_the_rest_of_the_day_still_runs(tmp_path):
    rows = "20180102,10:00:00,N,ten,1,10.02,1,R,ABC,\n20180102,10:00:01,N,10.00,1,10.02,1,R,ABC,\n"

    done = curb("replay", "--quotes", "-", "--report", tmp_path / "day.html", stdin=QUOTES + rows)

    assert done.returncode == 2
    assert "standard input:2:" in done.stderr
    assert "1 quotes" in done.stdout
    assert "ABC on 2018-01-02" in (tmp_path / "day.html").read_text()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--orders", "nowhere.jsonl"], "nowhere.jsonl: no such file"),
        (["--sym", "NOPE"], "no quotes in NOPE"),
        (["--symbols", "-"], "ABC cannot be listed"),
        (["--median-spread", "3 cents"], "give dollars"),
        (["--report", "no/such/day.html"], "no such folder"),
        (["--events", "quotes.csv"], "--events would write over --quotes"),
    ],
)
def test_bad_usage_gets_one_line_and_harms_nothing(day, options, cause):
    before = day[1].read_bytes()

    done = curb("replay", *day, *options, cwd=day[1].parent, stdin="sym,round_lot\nABC,0\n")

    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert cause in done.stderr
    assert day[1].read_bytes() == before


def test_the_real_day_has_both_auctions_and_no_false_pause():
    quotes, trades = (shared(f"data/taq/{name}-20180102.csv.gz") for name in ("quotes", "trades"))

    figures = json.loads(curb("replay", "--quotes", quotes, "--trades", trades, "--json").stdout)

    assert (figures["start"][11:16], figures["end"][11:16]) == ("04:00", "20:00")
    assert figures["auctions"] == {"open": 1, "close": 1, "halt": 0}
    assert figures["band_updates"] > 1
    assert figures["pauses"] == figures["halts"] == 0
