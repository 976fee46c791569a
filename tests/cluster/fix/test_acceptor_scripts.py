"""QuickFIX's FIX 4.2 acceptor scripts, against our session layer on a simulated clock.

The scripts expect an application that echoes orders, and know of no password, so the runner
supplies both. It compares every field but the times, the frame and QuickFIX's own wording.
"""

import re

from cluster.fix.acceptor import Acceptor
from cluster.fix.firms import Firm
from cluster.fix.ledger import Ledger
from cluster.fix.session import Session
from cluster.fix.wire import Wire
from shards.times import DEFAULT_START, MINUTE, SECOND
from tests.cluster.fix.wire_format import take_messages, timestamp, with_checksum
from tests.program import shared

SCRIPT_COUNT = 39
TIMES = {52, 60, 122}
NOT_COMPARED = {8, 9, 10, 58}
LINE = re.compile(r"([IEie])(?:(\d),)?(.*)")


class Echo:
    busy = False

    def __init__(self, outbound):
        self.outbound = outbound

    def on_message(self, message, now):
        if message.type == "D":
            fields = [
                field for field in message.fields if field[0] not in (34, 35, 43, 49, 52, 56, 122)
            ]
            self.outbound.post("D", fields)
        return message.type == "D"

    def on_logon(self, logon):
        pass

    def on_disconnect(self):
        pass


class Runner:
    def __init__(self):
        self.now = DEFAULT_START
        self.wires = {}
        self.received = {}

    def play(self, line):
        verb, connection, text = LINE.fullmatch(line).groups("1")
        if verb == "i" and text == "CONNECT":
            self.connect(connection)
        elif verb == "i":
            self.wires[connection].hung_up = True
        elif verb == "I":
            self.wires[connection].incoming.feed(self.complete(text))
        elif verb == "E":
            self.expect(connection, text)
        else:
            self.wait(lambda: self.wires[connection].closed)
            assert self.received[connection] == []
        self.turn()

    def connect(self, connection):
        if all(wire.closed for wire in self.wires.values()):  # their numbers reset on each logon
            quiet = lambda *_: None  # noqa: E731
            session = Session("ISLD", Firm("TW42", b"secret"), Ledger({}), Echo, quiet)
            self.acceptor = Acceptor("ISLD", {"TW42": session}, quiet)
        self.wires[connection], self.received[connection] = Wire("here", self.now), []
        self.acceptor.connect(self.wires[connection])

    def complete(self, text):
        text = re.sub(
            r"<TIME([+-]\d+)?>", lambda m: timestamp(self.now + int(m[1] or 0) * SECOND), text
        )
        if "\x0135=A\x01" in text:
            text += "554=secret\x01"
        begin, _, body = text.partition("\x01")
        if not body.startswith("9="):
            length = len(re.sub(r"(?<=\x01)10=\d+\x01$", "", body))
            text = f"{begin}\x019={length}\x01{body}"
        return text.encode() if "\x0110=" in text else with_checksum(text.encode())

    def expect(self, connection, text):
        self.wait(lambda: self.received[connection])
        expected = {int(tag): value for tag, value in re.findall(r"(\d+)=([^\x01]*)", text)}
        assert compared(self.received[connection].pop(0)) == compared(expected)

    def wait(self, condition):
        deadline = self.now + MINUTE
        while not condition():
            self.now = self.acceptor.next_due()
            assert self.now < deadline, "nothing came"
            self.turn()

    def turn(self):
        self.acceptor.turn(self.now)
        for connection, wire in self.wires.items():
            self.received[connection] += take_messages(wire.outgoing)


def compared(fields):
    return {tag: "a time" if tag in TIMES else fields[tag] for tag in fields.keys() - NOT_COMPARED}


def first_failure(script):
    runner = Runner()
    for number, line in enumerate(script.read_text().splitlines(), 1):
        try:
            if line.strip() and not line.startswith("#"):
                runner.play(line)
        except AssertionError as error:
            return f"{script.name}:{number}: {error}"
    return None


def test_every_script_passes():
    scripts = sorted(shared("data/fix/fix42").glob("*.def"))

    assert len(scripts) == SCRIPT_COUNT
    assert list(filter(None, map(first_failure, scripts))) == []
