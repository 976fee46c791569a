"""What holds after every command and timer of any day, whatever the orders, group and rulebook."""

from decimal import Decimal

import pytest

from shards import commands, events
from shards.grid import on_grid
from shards.parsing import describe_command, parse_command
from shards.shard import Shard
from tests.scenarios.check import mirror
from tests.shards.audit import Audit
from tests.shards.flows import SYM, Flow

SEEDS = range(1000, 1060)


def steps(flow, shard):
    """Each command and each timer by itself: what was given, its events, and the book after it."""

    def step(command):
        caused = [events.render(event) for event in shard.apply([command])]
        return describe_command(command), caused, events.render(shard.view(SYM))

    for command in flow:
        while shard.next_due() <= command[1]:
            yield step(commands.clock(shard.next_due()))
        yield step(command)


def audit(seed):
    flow = Flow(seed)
    auditor = Audit(flow.group)
    for step in steps(flow.take(400), Shard()):
        auditor.follow(*step)
    return auditor


@pytest.mark.parametrize("seed", SEEDS)
def test_shares_limits_bands_and_quotes_are_respected(seed):
    assert audit(seed).seq > 100


def reflect(event):
    swaps = {"buy_mpid": "sell_mpid", "sell_mpid": "buy_mpid", "pbb": "pbo", "pbo": "pbb"}
    flipped = {swaps.get(key, key): value for key, value in mirror(event).items()}
    if event["event"] == "book":
        flipped["waiting"] = [mirror(row) for row in event["waiting"]]
        flipped |= {key: flipped[key] and str(20 - Decimal(flipped[key])) for key in ("pbb", "pbo")}
    return flipped


def exact(value):
    """With prices as numbers, and without the words of a rejection."""
    if isinstance(value, dict):
        return {key: exact(part) for key, part in value.items() if key != "text"}
    if isinstance(value, list):
        return [exact(part) for part in value]
    return Decimal(value) if isinstance(value, str) and value.replace(".", "").isdigit() else value


def reference_is_off_the_grid(book):
    references = [book.last_sale, book.prev_close, book.buys.midpoint() if book.sound else 0]
    return any(not on_grid(price, book.nickel_quotes) for price in references)


def steps_that_mirror(seed):
    """Three things have no mirror image, and two days may part at them: a half rounds up in an
    auction's reference, bands are centred by percent after a pause, and a collar stops at zero."""
    flow = Flow(seed, symmetric=True).take(400)
    image = [parse_command(mirror(describe_command(command)), 0, str) for command in flow]
    shard, count, rounds = Shard(), 0, False
    for one, other in zip(steps(flow, shard), steps(image, Shard()), strict=True):
        (command, caused, book), (_, reflected, reflected_book) = one, other
        if exact([*caused, book]) != exact([*map(reflect, [*reflected, reflected_book])]):
            kinds = {event["event"] for event in caused + reflected}
            centred = "bands" in kinds and command["cmd"] != "bands"
            rounded = rounds and (shard.books[SYM].publishing or "auction" in kinds)
            floored = any(e.get("lower") in ("0.0001", "0.05") for e in caused + reflected)
            assert centred or rounded or floored, (seed, command, caused, reflected)
            break
        count, rounds = count + 1, reference_is_off_the_grid(shard.books[SYM])
    return count


@pytest.mark.parametrize("first", SEEDS[:40:10])
def test_a_mirrored_flow_gives_mirrored_events(first):
    assert sum(steps_that_mirror(seed) for seed in range(first, first + 10)) > 2500
