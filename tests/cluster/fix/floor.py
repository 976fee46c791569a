"""The gateway's state machine in front of a real shard, on a simulated clock and network."""

from collections import deque

from cluster.fix.firms import Firm, Roster
from cluster.fix.gateway import Gateway
from cluster.fix.wire import Wire
from cluster.follower import Position
from shards import codec, commands
from shards.events import render
from shards.parsing import parse_command
from shards.shard import Shard
from shards.times import DEFAULT_START, SECOND, parse_time
from tests.cluster.fix.wire_format import Speaker, take_messages


class Floor:
    """It starts at 10:00 with ABC listed and quoted 10.00 to 10.04 at venue Q.

    The firms are ABCD and WXYZ. Any settings are ABCD's.
    """

    def __init__(self, start="10:00", **settings):
        self.now = parse_time(start, DEFAULT_START)
        self.firms = [Firm("ABCD", b"abcd-secret", **settings), Firm("WXYZ", b"wxyz-secret")]
        self.shard = Shard("commands")
        self.stalled = False  # while true, the cluster takes no batch
        self.in_flight = deque()
        self.journal = []  # the commands that the cluster has had from the gateway
        self.last_batch = 0
        self.receipts = []
        self.stored = {}
        self.notes = []
        self.traders = []
        self.restart()
        self.outside("symbol", prev_close="10.00")
        self.outside("quote", venue="Q", bid="10.00", bid_qty=500, ask="10.04", ask_qty=500)

    def restart(self):
        """Kill the gateway, and start another from what was stored."""
        for trader in self.traders:
            trader.wire.closed = True
            trader.wire.outgoing.clear()
        roster = Roster("CURB", {firm.name: firm for firm in self.firms})
        note = lambda _, text, who: self.notes.append(f"{who}: {text}")  # noqa: E731
        self.gateway = Gateway(roster, dict(self.stored), note, self.last_batch)
        if not self.gateway.bookmark.indexes:
            self.gateway.bookmark = Position(0, (len(self.receipts),))
        self.in_flight = deque(self.gateway.unsent())

    def trader(self, firm="ABCD", logon=""):
        trader = Trader(self, firm)
        assert trader.log_on(logon) == ["35=A"]
        return trader

    def outside(self, cmd, **fields):
        """A command that reaches the book by another route."""
        sym = {} if cmd in ("clock", "mwcb") else {"sym": "ABC"}
        self.apply([parse_command({"cmd": cmd} | sym | fields, self.now)])
        self.run()

    def wait(self, seconds):
        end = self.now + round(seconds * SECOND)
        while self.now < end:
            self.now = max(self.now + 1, min(end, self.gateway.next_due()))
            self.run()

    def go_to(self, time):
        """Move the books' clock, which the gateway's need not follow."""
        self.outside("clock", t=time)

    def run(self):
        """Go on until nothing is left to do at this instant."""
        self.commit()
        while self.send() | self.follow() or self.gateway.next_due() <= self.now:
            self.commit()

    def commit(self):
        changes, batches = self.gateway.turn(self.now)
        for name, row in changes.items():
            if row is None:
                del self.stored[name]
            else:
                self.stored[name] = row
        self.in_flight += batches
        for trader in self.traders:
            trader.inbox += take_messages(trader.wire.outgoing)

    def send(self):
        sends = bool(self.in_flight) and not self.stalled
        if sends:
            number, batch = self.in_flight.popleft()
            if number > self.last_batch:
                self.last_batch = number
                self.journal += batch
                self.apply(codec.unpack(codec.pack(batch)), number)
        return sends

    def follow(self):
        unread = self.receipts[self.gateway.bookmark.indexes[0] :]
        for number, events in unread:
            self.gateway.on_events(events, number)
        self.gateway.bookmark = Position(0, (len(self.receipts),))
        return bool(unread)

    def apply(self, batch, number=0):
        self.receipts.append((number, self.shard.apply([commands.clock(self.now), *batch])))

    def events(self, name):
        shown = (render(event) for _, events in self.receipts for event in events)
        return [event for event in shown if event["event"] == name]

    def open_orders(self):
        book = render(self.shard.view("ABC", 0))
        return sorted({row["id"] for row in (*book["bids"], *book["asks"], *book["waiting"])})


class Trader(Speaker):
    """Each call that sends returns the messages that have come since the last."""

    def __init__(self, floor, firm="ABCD", peer="192.0.2.1"):
        super().__init__(firm)
        self.floor = floor
        self.peer = peer
        self.inbox = []
        self.connect()
        floor.traders.append(self)

    def connect(self):
        self.wire = Wire(self.peer, self.floor.now)
        self.floor.gateway.acceptor.connect(self.wire)

    def log_on(self, text=""):
        if self.wire.closed:
            self.connect()
        return self.send(self.logon(text))

    def hang_up(self):
        self.wire.hung_up = True
        self.floor.run()

    def write(self, text):
        self.wire.incoming.feed(self.message(text, self.floor.now))

    def send(self, *texts):
        for text in texts:
            self.write(text)
        return self.read()

    def send_bytes(self, data):
        self.wire.incoming.feed(data)
        return self.read()

    def read(self):
        self.floor.run()
        messages, self.inbox = self.inbox, []
        return messages

    def buy(self, id, qty, price, more=""):
        return self.send(f"35=D 11={id} 55=ABC 54=1 38={qty} 40=2 44={price} {more}")

    def sell(self, id, qty, price, more=""):
        return self.send(f"35=D 11={id} 55=ABC 54=2 38={qty} 40=2 44={price} {more}")

    def cancel(self, id, of, side=1):
        return self.send(f"35=F 11={id} 41={of} 55=ABC 54={side}")

    def replace(self, id, of, qty, price, more=""):
        return self.send(f"35=G 11={id} 41={of} 55=ABC 54=1 38={qty} 40=2 44={price} {more}")
