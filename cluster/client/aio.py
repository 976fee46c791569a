"""The client for asyncio: the same calls, made in a thread so that the loop never waits."""

import asyncio
import contextlib
import time
from collections import deque
from collections.abc import Callable, Coroutine
from concurrent.futures import ThreadPoolExecutor
from functools import partial, wraps
from typing import Any, Concatenate, ParamSpec, Self, TypeVar

from cluster.client.client import Client
from cluster.client.events import Event
from cluster.client.stream import EventStream

P = ParamSpec("P")
T = TypeVar("T")

_READ_S = 0.1  # the longest that a stream's thread outlives the task that wanted its events


def _awaitable(
    method: Callable[Concatenate[Client, P], T],
) -> Callable[Concatenate["AsyncClient", P], Coroutine[Any, Any, T]]:
    @wraps(method)
    async def call(self: "AsyncClient", /, *args: P.args, **kwargs: P.kwargs) -> T:
        return await self._run(partial(method, self._client, *args, **kwargs))

    return call


class AsyncClient:
    """Wraps a Client. Calls take effect in the order in which they start.

    Cancelling a task does not take back a command that is on its way.
    """

    def __init__(self, client: Client) -> None:
        self.mpid = client.mpid
        self._client = client
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="curb-client")
        self._streams: set[AsyncEventStream] = set()
        self._closed = False

    place = _awaitable(Client.place)
    cancel = _awaitable(Client.cancel)
    replace = _awaitable(Client.replace)
    book = _awaitable(Client.book)
    list_symbol = _awaitable(Client.list_symbol)
    quote = _awaitable(Client.quote)
    advance = _awaitable(Client.advance)
    now = _awaitable(Client.now)
    send = _awaitable(Client.send)

    def as_firm(self, mpid: str | None) -> "AsyncClient":
        other = AsyncClient(self._client.as_firm(mpid))
        other._thread, other._streams = self._thread, self._streams
        return other

    async def follow(
        self, sym: str | None = None, *, after: int | None = None, timeout: float | None = None
    ) -> "AsyncEventStream":
        """As `Client.follow`. Await it, then use `async for`."""
        stream = await self._run(partial(self._client.follow, sym, after=after, timeout=timeout))
        return AsyncEventStream(stream, self._streams)

    async def close(self) -> None:
        if not self._closed:
            self._closed = True
            for stream in list(self._streams):
                await stream.close()
            await self._run(self._client.close)
            self._thread.shutdown(wait=False)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def _run(self, call: Callable[[], T]) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._thread, call)


class AsyncEventStream:
    """An EventStream for one task. A wait that is cancelled, as by `wait_for`, loses no event."""

    def __init__(self, stream: EventStream, open_streams: set["AsyncEventStream"]) -> None:
        self._stream = stream
        self._ready: deque[Event] = deque()
        self._reading: asyncio.Future[list[Event]] | None = None
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="curb-events")
        self._open_streams = open_streams
        open_streams.add(self)

    async def poll(self, timeout: float = 0) -> list[Event]:
        await self._fill(timeout)
        events = list(self._ready)
        self._ready.clear()
        return events

    async def _fill(self, timeout: float) -> None:
        deadline = time.monotonic() + timeout
        while not self._ready and self in self._open_streams:
            left = max(0, deadline - time.monotonic())
            inherited = self._reading is not None
            self._reading = self._reading or asyncio.get_running_loop().run_in_executor(
                self._thread, self._stream.poll, min(left, _READ_S)
            )
            await asyncio.wait([self._reading])  # unlike a bare await, it leaves the read running
            reading, self._reading = self._reading, None
            self._ready.extend(reading.result())
            if left <= _READ_S and not inherited:
                return

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Event:
        await self._fill(self._stream.timeout)
        if not self._ready:
            raise StopAsyncIteration
        return self._ready.popleft()

    async def close(self) -> None:
        with contextlib.suppress(KeyError):
            self._open_streams.remove(self)
            await asyncio.get_running_loop().run_in_executor(self._thread, self._stream.close)
            self._thread.shutdown(wait=False)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()
