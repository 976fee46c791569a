"""Child processes that end with their parent, however it ends.

Each child leads a session, and is noted in a private folder that is also its working directory.
Clearing that folder ends them and whatever they started. The parent clears it as it leaves, a
small guard process does if the parent is killed, and the next `curb up` does if both were.
"""

import fcntl
import os
import pickle
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Final

import psutil

from cluster.folder import Folder
from shards.errors import CurbError, InputError

# Ray's sockets lie up to 70 characters below the folder, and a socket's path has room for 103.
_LONGEST_TEMPORARY_ROOT: Final = 18
_GUARD: Final = (
    "import sys, pathlib; sys.stdin.read(); from cluster.processes import clear; "
    "clear(pathlib.Path(sys.argv[1]))"
)


def _environment() -> dict[str, str]:
    """Children, and Ray's workers after them, import the same copy of Curb as this process."""
    paths = [Path(__file__).absolute().parent.parent]
    paths += [Path(p).absolute() for p in os.environ.get("PYTHONPATH", "").split(os.pathsep) if p]
    files = {
        name: str(Path(os.environ[name]).absolute())
        for name in ("RAY_AUTH_TOKEN_PATH", "CURB_REDIS_PASSWORD_FILE")
        if os.environ.get(name)
    }
    return {**os.environ, **files, "PYTHONPATH": os.pathsep.join(map(str, paths))}


@contextmanager
def private_folder() -> Iterator[Path]:
    root = tempfile.gettempdir()
    short = len(os.fsencode(root)) <= _LONGEST_TEMPORARY_ROOT
    runtime = Path(tempfile.mkdtemp(prefix="curb-", dir=root if short else "/tmp")).resolve()
    (runtime / "sessions").mkdir()
    with subprocess.Popen(
        [sys.executable, "-c", _GUARD, runtime],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        cwd=runtime,
        env=_environment(),
        start_new_session=True,
    ) as guard:
        held = os.open(runtime, os.O_RDONLY)
        try:
            fcntl.flock(held, fcntl.LOCK_SH)  # systemd does not sweep a locked folder out of /tmp
            _note_session(runtime, guard.pid)
            yield runtime
        finally:
            os.close(held)
            clear(runtime)


@contextmanager
def taking_over(folder: Folder) -> Iterator[Path]:
    """Lock a data folder, end what its last holder left running, and give a new private folder."""
    with folder.locked():
        if leftovers := folder.runtime():
            clear(leftovers)
        with private_folder() as runtime, folder.running_in(runtime):
            yield runtime


def clear(runtime: Path) -> None:
    """The guard goes last, so that it can finish the job if this is cut short."""
    noted: dict[int, int] = {}
    with suppress(FileNotFoundError):  # the guard may be clearing it too
        for note in (runtime / "sessions").iterdir():
            with suppress(FileNotFoundError):
                noted[int(note.name)] = note.stat().st_mtime_ns
    for leader in sorted(noted, key=noted.__getitem__, reverse=True):
        _end_session(runtime, leader)
    shutil.rmtree(runtime, ignore_errors=True)


def _note_session(runtime: Path, leader: int) -> None:
    with suppress(psutil.NoSuchProcess):
        (runtime / "sessions" / str(leader)).write_text(str(psutil.Process(leader).create_time()))


def _end_session(runtime: Path, leader: int) -> None:
    note = runtime / "sessions" / str(leader)
    with suppress(FileNotFoundError):
        started = float(note.read_text() or 0)
        while members := list(_members(runtime, leader, started)):
            for member in members:
                with suppress(ProcessLookupError):
                    os.kill(member, signal.SIGKILL)
            time.sleep(0.01)
        note.unlink()


def _members(runtime: Path, leader: int, started: float) -> Iterator[int]:
    """A process id can come round again, so a session's number alone does not make it ours."""
    for pid in psutil.pids():
        with suppress(psutil.Error, OSError):
            if os.getsid(pid) == leader and pid != os.getpid():
                process = psutil.Process(pid)
                if process.status() != psutil.STATUS_ZOMBIE and (
                    (pid == leader and abs(process.create_time() - started) < 2)
                    or process.cwd().startswith(str(runtime))
                ):
                    yield pid


class Child:
    """A program that can be started again. Its secrets go in by standard input, out of sight."""

    def __init__(
        self,
        runtime: Path,
        name: str,
        command: Sequence[str | Path],
        given: bytes,
        *,
        cwd: Path | None = None,
        sockets: Sequence[socket.socket] = (),
    ) -> None:
        self.name = name
        self.restarts = -1
        self._runtime = runtime
        self._command = command
        self._given = given
        self._cwd = cwd or runtime
        self._sockets = sockets
        self._process: subprocess.Popen[bytes]
        self.start()

    @classmethod
    def calling(
        cls, runtime: Path, name: str, function: Callable[..., None], *arguments: Any
    ) -> "Child":
        """A Python process that runs `function(*arguments)`. Sockets among them stay open."""
        sockets = [argument for argument in arguments if isinstance(argument, socket.socket)]
        sent = [_Inherited(a.fileno()) if isinstance(a, socket.socket) else a for a in arguments]
        command = [sys.executable, "-m", "cluster.child", name]
        return cls(runtime, name, command, pickle.dumps((function, sent)), sockets=sockets)

    @property
    def pid(self) -> int:
        return self._process.pid

    def start(self) -> None:
        self.restarts += 1
        self.started_at = time.monotonic()
        self._process = subprocess.Popen(
            self._command,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            cwd=self._cwd,
            env=_environment(),
            pass_fds=[listener.fileno() for listener in self._sockets],
            start_new_session=True,
        )
        # It does nothing until it has read its input, so it cannot get ahead of this note.
        _note_session(self._runtime, self.pid)
        assert self._process.stdin is not None
        with suppress(BrokenPipeError), self._process.stdin as pipe:
            pipe.write(self._given)

    def exit_status(self) -> int | None:
        return self._process.poll()

    def wait(self) -> int:
        return self._process.wait()

    def refusal(self) -> Exception | None:
        """The error that it ended with, if it is one that a restart would meet again."""
        with suppress(FileNotFoundError):
            kind, _, text = (self._runtime / f"{self.name}.error").read_text().partition("\n")
            return InputError(text) if kind == InputError.__name__ else CurbError(text)
        return None

    def stop(self, grace_s: float = 0.0) -> None:
        if grace_s and self.exit_status() is None:
            self._process.terminate()
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(grace_s)
        self._process.kill()
        self._process.wait()
        _end_session(self._runtime, self.pid)


class _Inherited:
    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor

    def __reduce__(self) -> tuple[Any, ...]:
        return socket.socket, (-1, -1, -1, self._descriptor)


def listen(host: str, port: int, what: str) -> socket.socket:
    if not 0 <= port <= 65535:
        raise InputError(f"the {what} port must be from 0 to 65535, not {port}")
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family, backlog=128)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error
        raise CurbError(f"cannot serve {what} on {host}:{port}: {cause}") from None
