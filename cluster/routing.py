"""Splitting a batch among the shards: the only work for each command outside a book."""

from shards.commands import BOOK, CLOCK, MWCB, REPLACE, SYMBOL, Command
from shards.times import DEFAULT_START


def unplaced(commands: list[Command], places: dict[str, int]) -> dict[str, bool]:
    """The symbols whose shard is not known, and for each whether the batch lists it."""
    found: dict[str, bool] = {}
    for command in commands:
        sym: str = command[2]
        if sym not in places and sym:
            kind: int = command[0]
            found[sym] = kind == SYMBOL or found.get(sym, False)
    return found


def needs_feed(commands: list[Command]) -> bool:
    for command in commands:
        kind: int = command[0]
        if kind > REPLACE and kind != BOOK:
            return True
    return False


def split(commands: list[Command], places: dict[str, int], shards: int) -> list[list[Command]]:
    """A market-wide command goes to every shard. Shard 0 rejects the symbols that have no place."""
    parts: list[list[Command]] = [[] for _ in range(shards)]
    for command in commands:
        kind: int = command[0]
        if kind == MWCB or kind == CLOCK:  # noqa: SIM109 (compiled, this compares integers)
            for part in parts:
                part.append(command)
        else:
            parts[places.get(command[2], 0)].append(command)
    return parts


def resolve_times(commands: list[Command], now: int) -> list[Command]:
    """Give each command the time that it would have in one process, before shards part them.

    A batch that moves time ends with a clock command, so that no shard is left behind.
    """
    start = now
    resolved: list[Command] = []
    for command in commands:
        t: int = command[1]
        if t > now or (t == now and t != 0):
            now = t
            resolved.append(command)
        else:
            now = now or DEFAULT_START
            resolved.append((command[0], now) + command[2:])  # noqa: RUF005 (faster)
    if now != start:
        resolved.append((CLOCK, now, ""))
    return resolved
