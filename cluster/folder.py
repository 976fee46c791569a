"""The data folder: which cluster it holds, who has it now, and where its files are."""

import fcntl
import os
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

import msgspec

from cluster.entries import Damaged
from cluster.layout import FORMAT, check_format
from shards.errors import CurbError, InputError


class Identity(msgspec.Struct, frozen=True, kw_only=True):
    format: int = FORMAT
    cluster: str
    clock: str
    embedded: bool
    founded: bool = False  # Redis has been set up, so finding it empty means that data is lost


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        self.store = self.path / "redis"
        self.archive = self.path / "archive"
        self._identity = self.path / "cluster.json"
        self._lock = self.path / "lock"
        self._running = self.path / "running"

    def identity(self) -> Identity:
        try:
            data = self._identity.read_bytes()
            check_format(msgspec.json.decode(data, type=dict).get("format"), self._identity)
            return msgspec.json.decode(data, type=Identity)
        except (FileNotFoundError, NotADirectoryError):
            raise InputError(f"{self.path} holds no cluster: start one with `curb up`") from None
        except msgspec.DecodeError as error:
            raise Damaged(f"{self._identity} is damaged: {error}") from None

    def adopt(self, clock: str | None, embedded: bool) -> Identity:
        """Begin a cluster here, or check that the one here can run as asked."""
        if not self._identity.exists():
            if self.store.exists() or self.archive.exists():
                raise Damaged(f"{self._identity} is missing, but the folder holds a cluster's data")
            name = secrets.token_hex(8)
            self.save(Identity(cluster=name, clock=clock or "open", embedded=embedded))
        identity = self.identity()
        if clock not in (None, identity.clock):
            raise InputError(f"{self.path} keeps its clock, {identity.clock}: leave out --clock")
        if embedded != identity.embedded:
            if identity.founded:
                advice = "leave out --redis" if identity.embedded else "give its --redis"
                raise InputError(f"{self.path} keeps its journals where they began: {advice}")
            identity = msgspec.structs.replace(identity, embedded=embedded)
            self.save(identity)
        return identity

    def save(self, identity: Identity) -> None:
        draft = self._identity.with_suffix(".draft")
        with draft.open("wb") as file:
            file.write(msgspec.json.encode(identity) + b"\n")
            file.flush()
            os.fsync(file.fileno())
        draft.replace(self._identity)
        sync_folder(self.path)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """The system drops the lock when its holder dies, however it dies."""
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            lock = self._lock.open("a+")
        except OSError as error:
            raise InputError(f"cannot keep data in {self.path}: {error.strerror}") from None
        with lock:
            # Trying for a moment lets `is_in_use` by, and a killed holder finish dying.
            deadline = time.monotonic() + 0.5
            while not _take(lock, fcntl.LOCK_EX):
                if time.monotonic() > deadline:
                    raise CurbError(f"{self.path} is in use by another `curb up`")
                time.sleep(0.02)
            yield

    def is_in_use(self) -> bool:
        try:
            with self._lock.open() as lock:
                return not _take(lock, fcntl.LOCK_SH)
        except FileNotFoundError:
            return False

    def runtime(self) -> Path | None:
        """The private folder of the last `curb up` here, unless this is only a copy of its data."""
        try:
            runtime = self._running.readlink()
            return runtime if (runtime / "data").samefile(self.path) else None
        except OSError:
            return None

    @contextmanager
    def running_in(self, runtime: Path) -> Iterator[None]:
        (runtime / "data").symlink_to(self.path)
        self._running.unlink(missing_ok=True)
        self._running.symlink_to(runtime)
        try:
            yield
        finally:
            self._running.unlink(missing_ok=True)


def _take(lock: TextIO, kind: int) -> bool:
    try:
        fcntl.flock(lock, kind | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def sync_folder(path: Path) -> None:
    """A new file's name is durable only once its folder has been synced."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
