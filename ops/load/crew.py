"""The generators, in a process of their own: one driver there, or several as Ray actors."""

import signal
import socket
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from multiprocessing.connection import Connection as Pipe
from typing import Any

from cluster.link import Unreachable, patiently
from cluster.processes import Child, private_folder
from cluster.raynode import reach_head, start_driver, stop_node
from ops.load.driver import Driver, Job
from shards.errors import CurbError, InputError

Arguments = Sequence[tuple[Any, ...]]  # for each driver
Call = Callable[[str, Arguments], list[Any]]

_ACTOR_CPUS = 0.01  # enough to keep off nodes that offer none


class Crew:
    def __init__(self, child: Child, pipe: Pipe, size: int) -> None:
        self._child, self._pipe, self._size = child, pipe, size
        self._asked = 0

    def ask(self, method: str, arguments: Arguments = ()) -> list[Any]:
        """Call a method of every Driver at once."""
        self._asked += 1
        try:
            self._pipe.send((self._asked, method, arguments or [()] * self._size))
            while (reply := self._pipe.recv())[0] != self._asked:
                pass  # the answer to a call that was interrupted
        except (EOFError, OSError):
            status = self._child.wait()
            ended = CurbError(f"the generator's process has ended with status {status}")
            raise self._child.refusal() or ended from None
        return list(reply[1])


@contextmanager
def hired(jobs: list[Job], on_ray: bool, ray_address: str | None) -> Iterator[Crew]:
    ours, theirs = socket.socketpair()
    with private_folder() as runtime, Pipe(ours.detach()) as pipe:
        with theirs:
            child = Child.calling(runtime, "generator", _work, theirs, jobs, on_ray, ray_address)
        try:
            yield Crew(child, pipe, len(jobs))
        finally:
            pipe.close()
            if ray_address:  # its node should tell the head that it is leaving
                child.stop(5.0)
            child.stop()


def _work(line: socket.socket, jobs: list[Job], on_ray: bool, ray_address: str | None) -> None:
    try:
        with (
            _actors(jobs, ray_address) if on_ray else _here(jobs[0]) as call,
            Pipe(line.detach()) as pipe,
            suppress(EOFError, BrokenPipeError, ConnectionResetError),
        ):
            while True:
                number, method, arguments = pipe.recv()
                pipe.send((number, call(method, arguments)))
    except Unreachable as error:
        raise CurbError(str(error)) from None  # nothing restarts this part, so it is final


def _reach(address: str) -> None:
    try:
        reach_head(address)
    except OSError as error:
        raise Unreachable(f"Ray's head at {address} does not answer: {error}") from None


@contextmanager
def _here(job: Job) -> Iterator[Call]:
    driver = Driver(job)
    yield lambda method, arguments: [getattr(driver, method)(*arguments[0])]


@contextmanager
def _actors(jobs: list[Job], address: str | None) -> Iterator[Call]:
    if address:
        patiently(partial(_reach, address), jobs[0].timeout)
    node = start_driver(0 if address else min(len(jobs), 8), address)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # it leaves, in order, when its pipe closes

    import ray  # only now that it has its settings
    from ray.exceptions import RayError

    actor = ray.remote(Driver).options(num_cpus=_ACTOR_CPUS, scheduling_strategy="SPREAD")
    actors: list[Any] = [actor.remote(job) for job in jobs]

    def call(method: str, arguments: Arguments) -> list[Any]:
        pairs = zip(actors, arguments, strict=True)
        try:
            return list(ray.get([getattr(one, method).remote(*given) for one, given in pairs]))
        except RayError as error:
            cause = getattr(error, "cause", error)
            kind = InputError if isinstance(cause, InputError) else CurbError
            raise kind(f"a worker failed: {str(cause).strip().splitlines()[-1]}") from None

    try:
        yield call
    finally:
        for one in actors:
            ray.kill(one)
        if address:
            stop_node(node)
