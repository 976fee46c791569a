"""What every target has in common: its verdict, and how things are run and compared."""

import multiprocessing
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from shards.errors import CurbError

T = TypeVar("T")

CURB = (sys.executable, "-P", "-m", "ops")


@dataclass(frozen=True)
class Setup:
    scratch: Path
    rounds: int
    flows: list[Path]  # none: use the built-in one
    peer: tuple[str, ...]  # the command that times liquibook
    scale: float = 1.0  # under 1, a trial of the harness, whose figures mean little

    def sized(self, full: int) -> int:
        return max(1, round(full * self.scale))


@dataclass(frozen=True)
class Row:
    """With neither bound, it is a figure and not a target."""

    what: str
    value: float
    unit: str = "x"
    at_least: float | None = None
    at_most: float | None = None
    detail: str = ""
    faults: list[str] = field(default_factory=list)  # such as lost commands: a miss at any speed

    @property
    def met(self) -> bool:
        too_low = self.at_least is not None and self.value < self.at_least
        too_high = self.at_most is not None and self.value > self.at_most
        return not (too_low or too_high or self.faults)


def interleaved(rounds: int, *measures: Callable[[], T]) -> list[list[T]]:
    """Each one's results. They take turns, so that a busy spell on the machine hits them all."""
    turns = [[measure() for measure in measures] for _ in range(rounds)]
    return [list(results) for results in zip(*turns, strict=True)]


def output_of(*command: object) -> str:
    words = [str(word) for word in command]
    done = subprocess.run(words, capture_output=True, text=True, check=False)
    if done.returncode:
        last_words = done.stderr.strip().rpartition("\n")[2]
        raise CurbError(f"`{' '.join(words)}` ended with status {done.returncode}: {last_words}")
    return done.stdout


def json_of(*command: object) -> dict[str, Any]:
    return msgspec.json.decode(output_of(*command, "--json"), type=dict[str, Any])


def afresh(function: Callable[..., T], *arguments: Any) -> T:
    """Call it in a new process, whose heap holds nothing of an earlier measurement."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()
