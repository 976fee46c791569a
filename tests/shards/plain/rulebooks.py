"""The five rulebooks and the 2024 calendar, written out again so that the TOML is checked too."""

from dataclasses import dataclass, replace
from datetime import date

from shards.times import HOUR, MINUTE, at


@dataclass(frozen=True)
class Rules:
    coefficients: tuple[float, ...] | None = (-2.174901, -0.561555, 0.077739, 0.4860265, 0.1627735)
    discretionary_pegs: str = "any session"
    entry: int = 6 * HOUR + 30 * MINUTE
    early: int = 7 * HOUR
    closing_freeze: int = 10 * MINUTE
    is_2017: bool = False


ARCA = Rules(
    coefficients=(-1.793885, -0.600796, 0.0776515, 0.492649, 0.1631485),
    discretionary_pegs="core only",
    entry=3 * HOUR + 30 * MINUTE,
    early=4 * HOUR,
    closing_freeze=MINUTE,
)
RULEBOOKS = {
    "american": Rules(),
    "american-no-instability": Rules(coefficients=None),
    "american-2017": Rules(is_2017=True),
    "arca": ARCA,
    "arca-suspended": replace(ARCA, discretionary_pegs="suspended"),
}

HOLIDAYS = {
    date(2024, month, day)
    for month, day in [
        *[(1, 1), (1, 15), (2, 19), (3, 29), (5, 27)],
        *[(6, 19), (7, 4), (9, 2), (11, 28), (12, 25)],
    ]
}
EARLY_CLOSES = {date(2024, 7, 3), date(2024, 11, 29), date(2024, 12, 24)}


def timetable(rules, day):
    """When each session of `day` starts. Empty if the exchange is shut."""
    if day.weekday() > 4 or day in HOLIDAYS:
        return {}
    close = 13 * HOUR if day in EARLY_CLOSES else 16 * HOUR
    starts = {
        "pre_open": rules.entry,
        "early": rules.early,
        "core": 9 * HOUR + 30 * MINUTE,
        "late": close,
        "closed": close + 4 * HOUR,
    }
    return {session: at(day, start) for session, start in starts.items()}
