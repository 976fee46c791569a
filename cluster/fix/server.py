"""The gateway's process: the state machine between its sockets and the cluster."""

import asyncio
import signal
import socket
import ssl
import time
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from typing import Final, TypeVar

from cluster.connection import Connection
from cluster.fix.firms import Roster
from cluster.fix.gateway import Batch, Gateway
from cluster.fix.sockets import Socket
from cluster.fix.store import Store
from cluster.fix.tls import Certificate
from cluster.follower import Follower
from cluster.link import Unreachable
from cluster.logs import log
from cluster.sender import Sender
from shards.times import SECOND

SENDER: Final = "fix"

_ATTEMPT_S: Final = 2.0  # how long one call to the cluster may keep a thread from stopping
_LONGEST_WAIT_S: Final = 1.0

T = TypeVar("T")


def serve(
    connection: Connection,
    listener: socket.socket,
    roster: Roster,
    certificate: Certificate | None = None,
) -> None:
    """Serve the firms until SIGTERM or SIGINT, and then log them out."""
    tls = certificate.context() if certificate else None
    connection = replace(connection, timeout=_ATTEMPT_S)
    asyncio.run(_Server(connection, roster).run(listener, tls))


def _note(level: str, message: str, who: str) -> None:
    log(level, message, client=who)


class _Stopping(Exception):
    """The process has been told to stop while the cluster does not answer."""


class _Server:
    def __init__(self, connection: Connection, roster: Roster) -> None:
        self._connection = connection
        self._roster = roster
        self._sockets: list[Socket] = []
        self._batches: asyncio.Queue[Batch] = asyncio.Queue()
        self._woken = asyncio.Event()
        self._stopping = False

    async def run(self, listener: socket.socket, tls: ssl.SSLContext | None) -> None:
        for signal_number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            asyncio.get_running_loop().add_signal_handler(signal_number, self._stop)
        with suppress(_Stopping), closing(Store(self._connection)) as store:
            sender = await self._insist(partial(Sender, self._connection, SENDER, direct=True))
            stored = await self._insist(store.take_over)
            last_batch = await self._insist(sender.last_stored)
            self._gateway = Gateway(self._roster, stored, _note, last_batch)
            bookmark = self._gateway.bookmark
            follower = await self._insist(
                lambda: Follower(self._connection, bookmark if bookmark.indexes else "end")
            )
            self._gateway.bookmark = follower.position
            for batch in self._gateway.unsent():
                self._batches.put_nowait(batch)
            protocol = partial(Socket, tls, self._arrive, self._woken.set)
            await asyncio.get_running_loop().create_server(protocol, sock=listener)
            work = (self._take_turns(store), self._send(sender), self._follow(follower))
            tasks = map(asyncio.create_task, work)
            ended, _ = await asyncio.wait(list(tasks), return_when=asyncio.FIRST_COMPLETED)
            ended.pop().result()

    def _stop(self) -> None:
        self._stopping = True
        self._woken.set()

    def _arrive(self, client: Socket) -> None:
        self._sockets.append(client)
        self._gateway.acceptor.connect(client.wire)

    async def _take_turns(self, store: Store) -> None:
        while not self._stopping:
            self._woken.clear()
            await self._turn(store)
            wait_s = min((self._gateway.next_due() - time.time_ns()) / SECOND, _LONGEST_WAIT_S)
            timer = asyncio.get_running_loop().call_later(wait_s, self._woken.set)
            await self._woken.wait()
            timer.cancel()
            await asyncio.sleep(0)  # a busy gateway must still let its sockets be read
        self._gateway.acceptor.close("the gateway is stopping", time.time_ns())
        await self._turn(store)
        await self._batches.join()  # so that cancels on disconnect do not wait for the next start

    async def _turn(self, store: Store) -> None:
        """Whatever comes in while one turn's changes are stored makes up the next turn."""
        changes, batches = self._gateway.turn(time.time_ns())
        if changes:
            await self._insist(partial(store.commit, changes))
        for batch in batches:
            self._batches.put_nowait(batch)
        for client in self._sockets:
            client.write()
        self._sockets = [client for client in self._sockets if not client.wire.closed]

    async def _send(self, sender: Sender) -> None:
        while True:
            number, commands = await self._batches.get()
            await self._insist(partial(sender.send, commands, number))
            self._batches.task_done()

    async def _follow(self, follower: Follower) -> None:
        while True:
            receipts = await self._insist(partial(follower.read, _LONGEST_WAIT_S / 2))
            has_orders = self._gateway.has_orders
            for receipt in receipts:
                our_batch = receipt.number if receipt.sender == SENDER else 0
                if our_batch or has_orders:
                    self._gateway.on_events(receipt.events(), our_batch)
            self._gateway.bookmark = follower.position
            if receipts:
                self._woken.set()

    async def _insist(self, call: Callable[[], T]) -> T:
        """Make a blocking call to the cluster, again and again for as long as it is away."""
        warned = False
        while True:
            try:
                return await asyncio.to_thread(call)
            except Unreachable as error:
                if self._stopping:
                    raise _Stopping from None
                if not warned:
                    log("warning", "the FIX gateway waits for the cluster", cause=str(error))
                warned = True
