"""Clusters for tests: `curb up` as a user runs it, and real Redis with stages stepped by hand."""

import json
import os
import signal
import socket
import subprocess
from collections import defaultdict
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace

import psutil

from cluster.archiver import Archiver
from cluster.connection import Connection
from cluster.folder import Folder
from cluster.follower import Follower
from cluster.layout import STAGES
from cluster.link import Link
from cluster.opening import open_cluster
from cluster.processes import private_folder
from cluster.settings import Settings
from cluster.stage import Stage, depose
from cluster.store import socket_url, start_store, wait_for_store
from ops.market.flow import Market
from ops.market.listings import make_listings
from ops.market.mix import read_mix
from shards import commands
from shards.times import DEFAULT_START, SECOND
from tests.program import CURB, curb, wait_until

DOLLAR = 1_000_000


def buy(sym, id, **options):
    return commands.order(sym, id, commands.BUY, 100, 10 * DOLLAR, **options)


def market_batches(count, size=200, symbols=12):
    mix = read_mix()
    market = Market(make_listings(symbols, mix), mix, seed=5)
    times = [DEFAULT_START + step * SECOND // 100 for step in range(count)]
    return [market.opening(DEFAULT_START), *[market.take(size, t) for t in times]]


def by_symbol(events):
    """As stored, where the rows of a `book` event are lists."""
    found = defaultdict(list)
    for event in json.loads(json.dumps(list(events))):
        found[event["sym"] if isinstance(event, dict) else event[1]].append(event)
    return found


def lines(*fields):
    return "".join(json.dumps(one) + "\n" for one in fields)


def parsed(text):
    return [json.loads(line) for line in text.splitlines()]


def listing(sym):
    return {"cmd": "symbol", "sym": sym, "prev_close": "10.00"}


def order(sym, id, side="buy", **more):
    return {"cmd": "order", "sym": sym, "id": id, "side": side, "qty": 100, "price": "10.00"} | more


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def living(processes):
    found = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                found.append(process)
    return found


@contextmanager
def started(*args, log, prefix=(), **options):
    with (
        log.open("a") as errors,
        subprocess.Popen(
            [*prefix, *CURB, *map(str, args)],
            stdout=subprocess.PIPE,
            stderr=errors,
            text=True,
            **options,
        ) as process,
    ):
        try:
            yield process
        finally:
            process.terminate()


class Up:
    def __init__(self, process, data, log):
        self.process, self.data, self.log = process, data, log
        first = process.stdout.readline()
        assert first, log.read_text()
        self.serving = json.loads(first)

    def run(self, *args, **options):
        done = curb(*args, "--data", self.data, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def send(self, *fields):
        return parsed(self.run("send", "-", stdin=lines(*fields)))

    def status(self):
        return json.loads(self.run("status", "--json", "--timeout", 60))

    def family(self):
        return psutil.Process(self.process.pid).children(recursive=True)


@contextmanager
def up(data, *args, log, **options):
    with started("up", "--data", data, *args, log=log, **options) as process:
        yield Up(process, data, log)


@contextmanager
def frozen(pid):
    os.kill(pid, signal.SIGSTOP)
    try:
        wait_until(lambda: psutil.Process(pid).status() == psutil.STATUS_STOPPED, "it to stop")
        yield
    finally:
        os.kill(pid, signal.SIGCONT)


class Bench:
    """A cluster without Ray: nothing moves until the test says so."""

    def __init__(self, stack, path, servers, **settings):
        self.folder = Folder(path / "data")
        self.folder.path.mkdir()
        self.stores, urls = [], []
        for server in range(servers):
            runtime, files = stack.enter_context(private_folder()), path / f"server-{server}"
            self.stores.append(start_store(runtime, files, "no"))
            stack.callback(self.stores[-1].stop)
            urls.append(socket_url(runtime))
            wait_for_store(self.stores[-1], Link(urls[-1]), runtime, files)
        self.settings = Settings(data=self.folder.path, redis=urls, fsync="no", **settings)
        self.folder.adopt(self.settings.clock, embedded=False)
        self.connection = Connection(self.folder.path, tuple(urls), timeout=30)
        self.links = [Link(url) for url in urls]
        self.reopen()

    def reopen(self, **changes):
        self.settings = replace(self.settings, **changes)
        self.layout = open_cluster(self.folder, self.links, self.settings)
        self.archiver = Archiver(self.folder, self.links, self.layout, self.settings)
        self.stages = {}

    def link(self, shard):
        return self.links[self.layout.server_of(shard)]

    def take_over(self, shard, kind):
        stream, link = self.layout.stream(shard, kind), self.link(shard)
        stage = self.stages[shard, kind] = Stage(stream, depose(link, stream), self.layout.clock)
        stage.recover(link)
        return stage

    def work(self, kinds=STAGES):
        for kind in kinds:
            for shard in range(self.layout.shards):
                stage = self.stages.get((shard, kind)) or self.take_over(shard, kind)
                stage.work_off(self.link(shard))

    def save(self):
        for (shard, _), stage in self.stages.items():
            stage.save(self.link(shard))

    def events(self, connection=None):
        with Follower(connection or self.connection, "start") as follower:
            return [event for receipt in follower.stored() for event in receipt.events()]


@contextmanager
def bench(path, servers=1, **settings):
    with ExitStack() as stack:
        yield Bench(stack, path, servers, **{"shards": 2, "clock": "commands"} | settings)
