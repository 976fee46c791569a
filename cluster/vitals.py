"""What an actor says of itself twice a second. Silence is what gets it replaced."""

from typing import Final

import msgspec

BEAT_S: Final = 0.5
STALE_S: Final = 3.0

LATENCY_BOUNDS: Final = (
    *(0.0001, 0.0002, 0.00035, 0.0005, 0.00075, 0.001, 0.0015, 0.0025, 0.004, 0.006, 0.01),
    *(0.015, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 5.0, 10.0),
)


class Beat(msgspec.Struct, kw_only=True):
    """Everything here starts afresh with the process."""

    pid: int | None = None
    node: str = ""
    recovering: bool = False
    memory_bytes: int = 0
    cpu_s: float = 0.0
    idle_s: float | None = None  # since it last took a batch
    rejects: dict[str, int] = {}
    # Commands by time from entering the journal to their events being stored, not cumulative.
    latency_counts: list[int] = msgspec.field(
        default_factory=lambda: [0] * (len(LATENCY_BOUNDS) + 1)
    )
    latency_sum_s: float = 0.0
