"""The mix: how often each thing happens in the made-up market. mix.toml has the defaults."""

import tomllib
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import msgspec
from msgspec import Meta

from shards.errors import InputError
from shards.limits import MAX_LIVE_ORDERS, MAX_VENUES

_MOST_WEIGHT = 10**9


class Mix(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    skew: Annotated[float, Meta(ge=0, le=10)]
    venues: Annotated[int, Meta(ge=1, le=MAX_VENUES)]
    resting_orders: Annotated[int, Meta(ge=1, le=MAX_LIVE_ORDERS)]
    pause_commands: Annotated[int, Meta(ge=0, le=10**15)]
    steps: dict[str, float]
    orders: dict[str, float]
    groups: dict[str, float]


def default_text() -> str:
    return files("ops.market").joinpath("mix.toml").read_text()


def read_mix(path: Path | None = None) -> Mix:
    """The default mix, with whatever the file at `path` changes."""
    settings = tomllib.loads(default_text())
    try:
        changes = tomllib.loads(path.read_text()) if path else {}
        for key, value in changes.items():
            if isinstance(value, dict) and isinstance(settings.get(key), dict):
                settings[key] = _reweigh(key, settings[key], value)
            else:
                settings[key] = value
        return msgspec.convert(settings, Mix)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except (ValueError, RecursionError, msgspec.ValidationError) as error:
        raise InputError(f"{path}: {error}") from None


def _reweigh(table: str, weights: dict[str, float], changes: dict[str, float]) -> dict[str, float]:
    for name, weight in changes.items():
        if name not in weights:
            raise InputError(f"[{table}] has no {name[:40]!r}: use one of {', '.join(weights)}")
        if type(weight) not in (int, float) or not 0 <= weight <= _MOST_WEIGHT:
            raise InputError(f"[{table}] {name} must be a number from 0 to {_MOST_WEIGHT:,}")
    merged = weights | changes
    if sum(merged.values()) < 1 / _MOST_WEIGHT:
        raise InputError(f"[{table}] needs a weight above 0")
    return merged
