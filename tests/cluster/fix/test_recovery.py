"""Firms that are away, and a gateway that is killed."""

import random
from collections import Counter

import pytest

from cluster.fix import orders
from cluster.fix.ledger import Ledger
from shards.errors import CurbError
from tests.cluster.fix.floor import Floor, Trader
from tests.cluster.fix.kinds import KINDS, priced
from tests.cluster.fix.wire_format import timestamp


@pytest.mark.parametrize("logon", ["", "34=1 141=Y"])
def test_a_firm_that_was_away_gets_its_fills_even_if_it_resets_its_numbers(floor, logon):
    abcd = floor.trader()
    abcd.buy("a", 300, "10.02")
    abcd.hang_up()

    floor.outside("order", id="s1", side="sell", qty=100, price="10.02")
    floor.restart()
    floor.outside("order", id="s2", side="sell", qty=200, price="10.02")

    assert abcd.log_on(logon) == ["35=A", "11=a 150=1 14=100 43=", "11=a 150=2 14=300 6=10.02"]


def test_a_firm_that_leaves_the_file_and_comes_back_has_lost_nothing(floor):
    abcd = floor.trader()
    abcd.buy("a", 100, "10.02")
    firm = floor.firms.pop(0)
    floor.restart()

    floor.outside("order", id="s", side="sell", qty=100, price="10.02")
    assert Trader(floor).log_on() == []
    floor.firms.append(firm)
    floor.restart()

    assert abcd.log_on() == ["35=A", "11=a 150=2"]


@pytest.mark.parametrize("steps", [["commit"], ["commit", "send"], ["commit", "send", "follow"]])
def test_an_order_reaches_the_book_once_wherever_the_gateway_is_killed(floor, steps):
    abcd = floor.trader()
    abcd.write("35=D 11=a 55=ABC 54=1 38=100 40=2 44=10.04")

    for step in steps:
        getattr(floor, step)()
    floor.restart()

    assert abcd.log_on() == ["35=A 34=2", "11=a 150=0", "11=a 150=2"]
    assert len(floor.journal) == 1


def test_the_ledger_does_not_grow_with_orders_that_are_done(floor, monkeypatch):
    monkeypatch.setattr(orders, "KEPT_WHEN_DONE", 3)
    abcd = floor.trader()

    for number in range(10):
        abcd.buy(number, 100, "10.00", "59=3")

    tables = Counter(name.partition(":")[0] for name in floor.stored)
    assert [tables[name] for name in ("done", "active", "waiting", "outbox")] == [3, 0, 0, 0]
    assert abcd.cancel("c", of=9) + abcd.cancel("c", of=0) == ["102=0 39=4", "102=1"]


def test_a_ledger_from_a_later_release_is_refused():
    with pytest.raises(CurbError, match="upgrade Curb"):
        Ledger({"version": b"2"})


class Engine(Trader):
    """Enough of a FIX engine to mend gaps in both directions."""

    def __init__(self, floor, firm):
        super().__init__(floor, firm)
        self.sent = {}
        self.reports = {}  # by sequence number
        self.heard = 0

    def write(self, text):
        if "34=" not in text:
            self.sent[self.next_number] = text
        super().write(text)

    def listen(self):
        messages, self.inbox = self.inbox, []
        for message in messages:
            assert message[35] not in "35j"
            number = int(message[34])
            if number == self.heard + 1:
                self.heard = int(message.get(36, number + 1)) - 1
            if message[35] == "A":
                self.write(f"35=2 7={self.heard + 1} 16=0")
            elif message[35] == "2":
                self.resend(int(message[7]))
            elif message[35] in "89":
                body = {tag: message[tag] for tag in message.keys() - {43, 52, 122}}
                assert self.reports.setdefault(number, body) == body

    def resend(self, first):
        for number in range(first, self.next_number):
            text = self.sent[number]
            text = text if text[3] in "DFG" else f"35=4 123=Y 36={number + 1}"
            self.write(f"{text} 34={number} 43=Y 122={timestamp(self.floor.now)}")


def random_request(chance, engine, id):
    side = chance.choice("12")
    amounts = f"55=ABC 54={side} 38={chance.randint(2, 6) * 100}"
    price = f"10.0{chance.randint(0, 4)}"
    if engine.reports and chance.random() < 0.4:
        old = chance.choice(list(engine.reports.values())[-8:])
        names = f"11={id} 41={old[11]} 55=ABC 54={old.get(54, side)}"
        change = f"40={old.get(40, 2)} 38={chance.randint(1, 6) * 100} 44={price}"
        return chance.choice([f"35=F {names}", f"35=G {names} {change}"])
    return f"35=D 11={id} {amounts} {priced(chance.choice(list(KINDS)), price)}"


def fills_in_events(floor, firm):
    fills = [(e["qty"], e["price"]) for e in floor.events("routed") if e["mpid"] == firm]
    for side in ("buy_mpid", "sell_mpid"):
        fills += [(e["qty"], e["price"]) for e in floor.events("trade") if e[side] == firm]
    return Counter(fills)


@pytest.mark.parametrize("seed", range(4))
def test_under_random_kills_each_request_is_answered_once_and_each_fill_reported_once(seed):
    chance, floor = random.Random(seed), Floor()
    engines = [Engine(floor, "ABCD"), Engine(floor, "WXYZ")]

    def reconnect(engine):
        if engine.wire.closed or not engine.sent:
            engine.wire.closed = True
            engine.connect()
            engine.write(engine.logon())

    for step in range(1000):
        engine = chance.choice(engines)
        reconnect(engine)
        engine.write(random_request(chance, engine, f"r{step}"))
        floor.now += 10**7
        for action in (floor.commit, floor.send, floor.follow, engine.listen):
            if chance.random() < 0.6:
                action()
        if chance.random() < 0.03:
            floor.restart()
            for each in engines:
                each.inbox.clear()
    for _ in range(6):
        for engine in engines:
            reconnect(engine)
            floor.wait(0.5)
            engine.listen()
    floor.go_to("20:00")

    for engine in engines:
        engine.listen()
        reports = [engine.reports[number] for number in sorted(engine.reports)]
        answers = [r[11] for r in reports if 41 in r or r[150] in "08"]
        asked = [text.split()[1][3:] for text in engine.sent.values() if text[3] in "DFG"]
        fills = [r for r in reports if r.get(150) in ("1", "2")]
        assert sorted(answers) == sorted(asked)
        assert Counter((int(r[32]), r[31]) for r in fills) == fills_in_events(floor, engine.firm)
        assert len(fills) > 50
        assert_the_sums_hold([report for report in reports if report[35] == "8"])


def assert_the_sums_hold(reports):
    shares, value, last = Counter(), Counter(), {}
    for report in reports:
        order = report[37]
        shares[order] += int(report.get(32, 0))
        value[order] += int(report.get(32, 0)) * float(report.get(31, 0))
        last[order] = report
        assert int(report[14]) == shares[order]
        assert float(report[6]) == pytest.approx(value[order] / (shares[order] or 1), abs=1e-6)
        assert int(report[151]) == (0 if report[39] in "248" else int(report[38]) - shares[order])
    assert {report[151] for report in last.values()} == {"0"}
    assert len({report[17] for report in reports}) == len(reports)
