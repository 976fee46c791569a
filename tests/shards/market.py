"""One symbol, in the notation of tests/scenarios, for what a scenario cannot say."""

from shards import events
from shards.parsing import parse_command
from shards.shard import Shard
from shards.times import parse_time
from tests.scenarios.check import read_commands

_BRIEFS = {
    "trade": "{qty}@{price} {buy} {sell} {taker}",
    "routed": "{id} {qty}@{price} {venue}",
    "cancelled": "{id} {qty} {reason}",
    "rejected": "{id} {reason}",
    "repriced": "{id} {display}",
    "replaced": "{id}",
    "state": "{state}",
    "crumbling": "{side}",
    "bands": "{lower} {upper}",
    "auction": "{auction} {qty}@{price} {lower} {upper}",
    "imbalance": "{auction} {matched}@{price} {imbalance} {side}",
    "fault": "{text}",
}


def brief(shown):
    fields = {key: "-" if value is None else value for key, value in shown.items()}
    return f"{shown['event']} {_BRIEFS[shown['event']].format(**fields)}"


class Market:
    def __init__(self, start="2024-01-02T10:00", clock="commands", **settings):
        self.shard = Shard(clock)
        self.now = parse_time(start, 0)
        self.apply({"cmd": "symbol", "sym": "ABC", "prev_close": "10.00", **settings})

    def apply(self, *given):
        """Rendered events, without the `accepted` ones."""
        parsed = [parse_command(fields, self.now, lambda spec: spec) for fields in given]
        return self.run(*[(command[0], command[1] or self.now, *command[2:]) for command in parsed])

    def run(self, *batch):
        caused = self.shard.apply(list(batch), self.now)
        return [events.render(event) for event in caused if event[0] != events.ACCEPTED]

    def send(self, *lines, sym="ABC"):
        given = [fields for line in lines for fields in read_commands(line.split())]
        named = [fields if fields["cmd"] == "mwcb" else fields | {"sym": sym} for fields in given]
        return [brief(shown) for shown in self.apply(*named)]

    def timeline(self, until):
        """Move the clock, and give each event after its date and time."""
        self.now = parse_time(until, self.now)
        return [f"{shown['t']} {brief(shown)}" for shown in self.apply({"cmd": "clock"})]

    def wait(self, until):
        return [line.split(" ", 1)[1] for line in self.timeline(until)]
