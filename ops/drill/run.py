"""Running a drill, and judging it."""

import random
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from pathlib import Path

import msgspec

from cluster.follower import Follower
from cluster.processes import private_folder
from cluster.settings import Settings
from cluster.verify import verify
from ops.drill.faults import Victim
from ops.drill.traffic import Record, Traffic
from shards.errors import CurbError, InputError


class Plan(msgspec.Struct, kw_only=True):
    faults: int
    kinds: Sequence[str]
    seed: int
    shards: int
    symbols: int
    rate: int
    clock: str
    data: Path | None


class Outcome(msgspec.Struct, kw_only=True):
    ok: bool = False
    seed: int
    faults: dict[str, int]
    slowest_recovery_s: dict[str, float]
    commands: int
    events: int
    lost: int  # batches never answered, and events that should have been seen or stored
    repeated: int
    changed: int  # events unlike those of one process, or unlike what was stored in the end
    unfenced: int
    replay: str  # what `curb verify` says


def _schedule(kinds: Sequence[str], chance: random.Random) -> Iterator[str]:
    """Shuffled rounds, so that even a short drill meets every kind."""
    while True:
        yield from chance.sample(kinds, len(kinds))


def drill(plan: Plan, report: Callable[[int, str, float], None]) -> Outcome:
    if plan.data is not None and plan.data.exists() and any(plan.data.glob("*")):
        raise InputError(f"{plan.data} is not empty: a drill makes a cluster of its own")
    chance = random.Random(plan.seed)
    schedule = list(islice(_schedule(plan.kinds, chance), plan.faults))
    slowest: dict[str, float] = {}
    with private_folder() as runtime:
        # Snapshots and trimming come often, so that the faults fall in the middle of them.
        settings = Settings(
            data=(plan.data or runtime / "drill").absolute(),
            shards=plan.shards,
            clock=plan.clock,
            patience=2.0,
            snapshot_after=0.02,
            keep_bytes=32 << 10,
        )
        victim = Victim(runtime, settings, chance)
        try:
            traffic = Traffic(victim.connection, plan.symbols, plan.rate, plan.seed)
            for number, fault in enumerate(schedule, 1):
                _let_run(traffic, chance)
                began = time.monotonic()
                victim.suffer(fault)
                took = round(time.monotonic() - began, 1)
                slowest[fault] = max(took, slowest.get(fault, 0.0))
                report(number, fault, took)
            _let_run(traffic, chance)
            traffic.finish(timeout=30.0)
            return _judge(plan, victim, traffic, Counter(schedule), slowest)
        finally:
            victim.stop()


def _let_run(traffic: Traffic, chance: random.Random) -> None:
    answered, deadline = traffic.answered, time.monotonic() + 30.0
    while traffic.answered < answered + 5 and time.monotonic() < deadline:
        traffic.check()
        time.sleep(0.02)
    time.sleep(chance.uniform(0.0, 0.5))


def _judge(
    plan: Plan, victim: Victim, traffic: Traffic, faults: dict[str, int], slowest: dict[str, float]
) -> Outcome:
    seen, stored = traffic.seen, Record()
    with Follower(victim.connection, "start") as follower:
        for receipt in follower.stored():
            stored.add(receipt.events())
    try:
        verify(victim.connection)
        replay = "equal"
    except CurbError as error:
        replay = str(error)
    expected = traffic.expected or seen
    outcome = Outcome(
        seed=plan.seed,
        faults=dict(faults),
        slowest_recovery_s=slowest,
        commands=traffic.commands,
        events=len(seen.events),
        lost=traffic.unanswered_batches + seen.lacks(expected) + stored.lacks(seen),
        repeated=traffic.repeated_batches + seen.repeated + stored.repeated,
        changed=seen.differs_from(expected) + seen.differs_from(stored),
        unfenced=victim.unfenced,
        replay=replay,
    )
    harm = outcome.lost + outcome.repeated + outcome.changed + outcome.unfenced
    outcome.ok = harm == 0 and replay == "equal"
    return outcome
