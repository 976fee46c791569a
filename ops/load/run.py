"""A load test from start to end: list the market, run the steps, and leave the books empty."""

import time
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass

import psutil

from cluster.connection import Connection
from cluster.link import Unreachable, patiently
from cluster.observer import Observer, Status
from cluster.sender import Sender
from cluster.settings import MAX_SHARDS
from cluster.stream import run_batches
from cluster.vitals import BEAT_S
from ops.load.crew import Crew, hired
from ops.load.driver import Job
from ops.load.result import Result
from ops.load.search import find_most
from ops.load.step import Step
from ops.load.view import View
from ops.market.listings import Listing, make_listings
from ops.market.mix import Mix
from shards.errors import InputError

_POLL_S = 0.25
_CURVE = (0.1, 0.25, 0.5, 0.75)  # of the rate tested
_CURVE_STEP_S = 2.0


@dataclass(frozen=True)
class Plan:
    symbols: int
    rate: float | None  # None: find the most
    seconds: float
    mix: Mix
    seed: int = 1
    curve: bool = False  # also measure lower rates, for latency against rate
    workers: int = 0  # Ray actors; 0 is one plain process
    ray: str | None = None
    borrowed: bool = False  # the cluster outlives the test


def run_load(connection: Connection, plan: Plan, view: View) -> Result:
    listings = make_listings(plan.symbols, plan.mix)
    view.say(f"listing {plan.symbols:,} symbols")
    places = _place(connection, listings)
    # Ids from the clock are clear of any order that an interrupted test left behind.
    first_id = time.time_ns() // 1000 if plan.borrowed else 1
    parts = share_out(listings, plan.workers or 1)
    jobs = [
        Job(connection, part, plan.mix, plan.seed + n, first_id, connection.timeout)
        for n, part in enumerate(parts)
    ]
    with hired(jobs, bool(plan.workers), plan.ray) as crew:
        crew.ask("open_market")
        time.sleep(BEAT_S)
        shares = [sum(listing.share for listing in part) for part in parts]
        test = _Test(connection, crew, shares, Counter(places.values()), view, not plan.borrowed)
        try:
            step = test.run_all(plan)
        except KeyboardInterrupt:
            if plan.borrowed:
                view.say("cancelling the test's orders; interrupt again to leave them")
                crew.ask("close_market")
            raise
        if plan.borrowed and not step.fault:
            crew.ask("close_market")
    fsync = test.status.fsync
    return Result(step, test.steps, test.status, test.symbols, len(jobs), plan.seed, fsync)


def _place(connection: Connection, listings: list[Listing]) -> dict[str, int]:
    """Each symbol's shard, chosen by its traffic. An average symbol weighs 1, as a user's does."""
    if connection.layout().per_symbol:
        list(run_batches(connection, [[listing.command() for listing in listings]]))
        patiently(lambda: _check_resharded(connection), connection.timeout + len(listings))
    with Sender(connection) as sender:
        places = sender.place({listing.sym: listing.share * len(listings) for listing in listings})
    if len(places) < len(listings):
        raise InputError(f"the cluster has room for only {len(places):,} of these symbols")
    return places


def _check_resharded(connection: Connection) -> None:
    with Observer(connection) as observer:
        status = observer.status()
    wanted = min(sum(shard.symbols for shard in status.shards), MAX_SHARDS)
    if not status.ready or len(status.shards) < wanted:
        raise Unreachable("the cluster is still starting a shard for each symbol")


def share_out(listings: list[Listing], workers: int) -> list[list[Listing]]:
    """Each symbol has one generator, so that its commands keep their order."""
    parts: list[list[Listing]] = [[] for _ in listings[:workers]]
    loads = [0.0] * len(parts)
    for listing in listings:
        lightest = loads.index(min(loads))
        parts[lightest].append(listing)
        loads[lightest] += listing.share
    return parts


class _Test:
    def __init__(
        self,
        connection: Connection,
        crew: Crew,
        shares: list[float],
        symbols: Counter[int],
        view: View,
        is_own: bool,
    ) -> None:
        self._is_own = is_own
        self._crew, self._shares, self._view = crew, shares, view
        self._observer = Observer(connection)
        self.symbols = symbols
        self.status: Status = patiently(self._observer.status, connection.timeout)
        self.steps: list[Step] = []

    def run_all(self, plan: Plan) -> Step:
        if plan.rate is None:
            step = find_most(self._run, plan.seconds)
        else:
            step = self._run(plan.rate, plan.seconds)
        for share in _CURVE if plan.curve and not step.fault else ():
            rate = max(1, round(step.commands_per_s * share))
            lower = self._run(rate, min(plan.seconds, _CURVE_STEP_S))
            if lower.fault:
                return lower
        return step

    def _run(self, rate: float | None, seconds: float) -> Step:
        step = Step(rate, seconds)
        self.steps.append(step)
        parts = [(rate and rate * share, seconds) for share in self._shares]
        self._crew.ask("prepare", parts)
        before = self._cpu_s()
        self._crew.ask("start", parts)
        running = len(self._shares)
        while running:
            time.sleep(_POLL_S)
            for driver, notes in enumerate(self._crew.ask("collect")):
                step.take(driver, notes)
                running -= notes.done
            step.most_lag |= step.sent - step.answered
            if self._view.is_live:
                self._view.show(step, self._look(), self.symbols)
        time.sleep(BEAT_S)  # until each actor has published what the step cost it
        after = self._cpu_s()
        step.cpu_s |= {
            stage: max(0, after[stage] - before[stage]) for stage in after if stage in before
        }
        self._view.step_done(step)
        return step

    def _look(self) -> Status:
        with suppress(Unreachable):  # a server is restarting: keep its last figures
            self.status = self._observer.status()
        return self.status

    def _cpu_s(self) -> dict[str, float]:
        status = self._look()
        stages = {
            "redis": status.redis_cpu_s,
            "feed": sum(feed.cpu_s for feed in status.feed),
            "shards": sum(shard.cpu_s for shard in status.shards),
        }
        if self._is_own:  # then its processes are on this machine
            with suppress(KeyError, psutil.Error):
                conductor = psutil.Process(status.services["conductor"]["pid"])
                stages["archive"] = sum(conductor.cpu_times()[:2])
        return stages
