"""Run random flows through the fast book and the plain one, and shrink any that differ.

For a long run: `python -m tests.shards.differences COMMANDS [FIRST_SEED]`.
"""

import json
import sys

from shards import commands, events
from shards.parsing import describe_command
from shards.shard import Shard
from tests.shards.flows import SYM, Flow
from tests.shards.plain import PlainExchange

FLOW_LENGTH = 400
_TEXT = 7  # of a `rejected` event


def comparable(caused):
    return [(*e[:_TEXT], "", *e[_TEXT + 1 :]) if e[0] == events.REJECTED else e for e in caused]


def first_difference(flow):
    """The first command after which the events or the books differ, and both answers."""
    fast, plain = Shard(), PlainExchange()
    for index, command in enumerate(flow):
        look = commands.book(SYM)
        got = comparable(fast.apply([command, look]))
        wanted = plain.apply(command) + plain.apply(look)
        if got != wanted:
            return index, got, wanted
    return None


def shrink(flow, fails):
    """Drop all that can go, the listing aside, while `fails` still holds."""
    chunk = len(flow) // 2
    while chunk:
        before = len(flow)
        for start in reversed(range(1, len(flow), chunk)):
            if fails(shorter := flow[:start] + flow[start + chunk :]):
                flow = shorter
        chunk = 1 if chunk == 1 and len(flow) < before else chunk // 2
    return flow


def report(seed):
    """A short flow on which the books differ, fit for `curb run`. Empty if they agree."""
    flow = Flow(seed).take(FLOW_LENGTH)
    if not (found := first_difference(flow)):
        return ""
    flow = shrink(flow[: found[0] + 1], first_difference)
    _, got, wanted = first_difference(flow)
    lines = [f"seed {seed}", *(json.dumps(describe_command(command)) for command in flow)]
    for name, caused in (("fast", got), ("plain", wanted)):
        lines += [f"{name}: {json.dumps(events.render(event))}" for event in caused]
    return "\n".join(lines)


if __name__ == "__main__":
    first = int(sys.argv[2]) if len(sys.argv) > 2 else 0
    seeds = range(first, first + int(sys.argv[1]) // FLOW_LENGTH)
    differing = sum(not print(text, flush=True) for text in map(report, seeds) if text)
    print(f"{len(seeds)} flows of {FLOW_LENGTH} commands, {differing} with a difference")
    sys.exit(differing > 0)
