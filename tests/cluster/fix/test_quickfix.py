"""A day's trading by an engine that we did not write, with all of its validation on.

ABCD reads Curb's dictionary and takes Pillar's tags. WXYZ reads QuickFIX's own FIX 4.2
dictionary, where that file is at hand.
"""

import os
import random
import shutil
import signal
import subprocess
import time
from collections import Counter
from decimal import Decimal
from pathlib import Path

import pytest

from cluster.fix import dictionary
from tests.cluster.fix.kinds import KINDS, priced
from tests.cluster.fix.wire_format import Speaker, take_messages
from tests.cluster.rig import listing, parsed, up
from tests.program import SHARED, wait_until

FIRMS = """
[ABCD]
password = "abcd-secret"
pillar_tags = true

[WXYZ]
password = "wxyz-secret"
"""
SETTINGS = """
[DEFAULT]
ConnectionType=initiator
BeginString=FIX.4.2
TargetCompID=CURB
SocketConnectHost=127.0.0.1
SocketConnectPort={port}
StartTime={start}
EndTime={end}
HeartBtInt=30
LogonTimeout=60
ReconnectInterval=1
FileStorePath={store}
UseDataDictionary=Y
ValidateFieldsOutOfOrder=Y
ValidateFieldsHaveValues=Y
ValidateUserDefinedFields=Y
AllowUnknownMsgFields=N

[SESSION]
SenderCompID=ABCD
Password=abcd-secret
DataDictionary={ours}

[SESSION]
SenderCompID=WXYZ
Password=wxyz-secret
DataDictionary={standard}
"""
NAMES = ("ABCD", "WXYZ")
SYMBOLS = ("ABC", "DEF")
STANDARD = SHARED / "data/fix/FIX42.xml"


@pytest.fixture
def initiator(tmp_path):
    if not (Path("/usr/include/quickfix").is_dir() and shutil.which("g++")):
        missing = "it needs g++ and Debian's libquickfix-dev"
        assert os.environ.get("CI") != "true", missing
        pytest.skip(missing)
    source, program = Path(__file__).with_name("initiator.cpp"), tmp_path / "initiator"
    subprocess.run(["g++", "-std=c++14", "-w", source, "-lquickfix", "-o", program], check=True)
    return program


@pytest.fixture
def cluster(tmp_path):
    (tmp_path / "firms.toml").write_text(FIRMS)
    options = ("--clock", "commands", "--firms", tmp_path / "firms.toml", "--fix-port", 0)
    with up(tmp_path / "data", *options, log=tmp_path / "log") as running:
        yield running


@pytest.fixture
def engine(initiator, cluster, tmp_path):
    def hours_on(hours):  # so that QuickFIX's own day never ends during the test
        return time.strftime("%H:%M:%S", time.gmtime(time.time() + hours * 3600))

    settings = SETTINGS.format(
        port=cluster.serving["fix"].rpartition(":")[2],
        start=hours_on(-1),
        end=hours_on(1),
        store=tmp_path / "store",
        ours=dictionary.PATH,
        standard=STANDARD if STANDARD.exists() else dictionary.PATH,
    )
    (tmp_path / "settings").write_text(settings)
    command = [initiator, tmp_path / "settings", dictionary.PATH]
    with (
        (tmp_path / "printed").open("wb") as printed,
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=printed, bufsize=0) as process,
    ):
        try:
            yield Engine(process, tmp_path / "printed")
        finally:
            process.kill()


class Engine:
    def __init__(self, process, printed):
        self.process = process
        self.printed = printed
        self.chance = random.Random(1)
        self.asked = []

    def lines(self, kind, firm=""):
        lines = self.printed.read_bytes().split(b"\n")[:-1]
        return [
            line.split(b" ", 2)[2] for line in lines if line.startswith(f"{kind} {firm}".encode())
        ]

    def messages(self, kind, firm=""):
        return take_messages(bytearray(b"".join(self.lines(kind, firm))))

    def send(self, firm, kind, fields):
        self.asked.append(f"r{len(self.asked)}")
        text = f"35={kind} 11={self.asked[-1]} {fields}"
        self.process.stdin.write(Speaker(firm).message(text, time.time_ns()) + b"\n")
        return self.asked[-1]

    def send_every_kind(self):
        """From each firm. A third are replaced and a third cancelled, without waiting."""
        for tags in KINDS:
            for firm in NAMES:
                order = f"55={self.chance.choice(SYMBOLS)} 54={self.chance.choice('1125')}"
                terms = priced(tags, f"10.0{self.chance.randint(0, 4)}")
                id = self.send(firm, "D", f"{order} 38=300 {terms}")
                match self.chance.randrange(3):
                    case 0:
                        self.send(firm, "G", f"41={id} {order} 38=500 {terms}")
                    case 1:
                        self.send(firm, "F", f"41={id} {order}")

    def answered(self):
        return [r[11] for r in self.messages("report") if 41 in r or r[150] in ("0", "8")]

    def wait_for_answers(self):
        wait_until(lambda: len(self.answered()) >= len(self.asked), "an answer to each request")

    def positions(self):
        positions = Counter()
        for report in self.messages("report"):
            if report.get(150) in ("1", "2"):
                side = "buy" if report[54] == "1" else "sell"
                book(positions, report[56], report[55], side, int(report[32]), report[31])
        return positions

    def open_orders(self):
        leaves = {report[37]: report[151] for report in self.messages("report") if 151 in report}
        return [order for order, shares in leaves.items() if shares != "0"]


def book(positions, firm, sym, side, qty, price):
    sign = 1 if side == "buy" else -1
    positions[firm, sym, "shares"] += sign * qty
    positions[firm, sym, "cash"] -= sign * qty * Decimal(price)
    positions[firm, sym, "fills"] += 1


def positions_in(events, sides):
    positions = Counter()
    for event in events:
        if event["event"] == "trade":
            for side in ("buy", "sell"):
                book(
                    positions,
                    event[f"{side}_mpid"],
                    event["sym"],
                    side,
                    event["qty"],
                    event["price"],
                )
        elif event["event"] == "routed":
            side = sides[event["id"]]
            book(positions, event["mpid"], event["sym"], side, event["qty"], event["price"])
    return positions


def quotes(t, size):
    market = {"venue": "Q", "bid": "10.00", "bid_qty": size, "ask": "10.04", "ask_qty": size}
    return [{"cmd": "quote", "t": t, "sym": sym} | market for sym in SYMBOLS]


def test_quickfix_trades_every_kind_all_day_through_a_killed_gateway(engine, cluster):
    cluster.send(*[listing(sym) | {"t": "06:45"} for sym in SYMBOLS], *quotes("08:00", 900))
    wait_until(lambda: len(engine.lines("logon")) == 2, "both firms to log on")
    engine.send_every_kind()
    engine.wait_for_answers()

    cluster.send(*quotes("10:00", 2000))
    gateway = cluster.status()["services"]["fix"]["pid"]
    answered = len(engine.answered())
    for _ in range(3):
        engine.send_every_kind()
    wait_until(lambda: len(engine.answered()) > answered, "the burst to be under way")
    os.kill(gateway, signal.SIGKILL)
    engine.send_every_kind()
    engine.wait_for_answers()

    cluster.send(*quotes("16:30", 900))
    engine.send("ABCD", "D", "55=ABC 54=1 38=100000 40=2 44=10.04 59=3 9303=R")  # must route
    engine.wait_for_answers()
    engine.send_every_kind()
    engine.wait_for_answers()
    cluster.send({"cmd": "clock", "t": "20:00"})
    wait_until(lambda: not engine.open_orders(), "every order to be done")

    reports, events = engine.messages("report"), parsed(cluster.run("events"))
    sides = {r[11]: "buy" if r[54] == "1" else "sell" for r in reports if r.get(150) == "0"}
    assert [m for m in engine.messages("sent") + engine.messages("admin") if m[35] in "35"] == []
    assert len(engine.lines("logon")) == 4
    assert sorted(engine.answered()) == sorted(engine.asked)
    assert sorted(e["id"] for e in events if e["event"] == "accepted") == sorted(sides)
    assert dict(engine.positions()) == dict(positions_in(events, sides))
    assert {report.get(150, "9") for report in reports} >= set("0124589")
    assert {report.get(9730) for report in reports} == {None, "A", "R", "X", "C"}
