"""Price bands from prints, by the Limit Up-Limit Down Plan. docs/feed.md gives the rules."""

from collections import deque
from functools import lru_cache
from typing import Any, Final

from shards import calendar
from shards.prices import CENT, DOLLAR, MAX_PRICE, SUBPENNY
from shards.rulebook import named
from shards.times import MINUTE, NEVER, SECOND

WINDOW: Final = 5 * MINUTE  # the reference is the mean of five minutes' prints
HOLD: Final = 30 * SECOND  # and stands for at least this long
WIDER_FOR: Final = 25 * MINUTE
CLOSING_PRINT_DELAY: Final = 5 * MINUTE  # the listing market reports its close after the bell


def price_bands(reference: int, prev_close: int, tier: int, closing: bool) -> tuple[int, int]:
    """The lower and upper band. The previous close picks the Plan's row for the whole day."""
    doubled = 2 if closing and (tier == 1 or prev_close <= 3 * DOLLAR) else 1
    if prev_close > 3 * DOLLAR:
        width = reference * (5 if tier == 1 else 10)
    elif prev_close >= 75 * CENT:
        width = reference * 20
    else:
        width = min(15 * CENT * 100, reference * 75)
    lower = _on_grid(reference * 100 - width * doubled)
    return lower, max(_on_grid(reference * 100 + width * doubled), lower + SUBPENNY)


def _on_grid(hundredfold: int) -> int:
    """The nearest price that can be quoted. A half goes up."""
    step = CENT if hundredfold >= 100 * DOLLAR else SUBPENNY
    return min(max((hundredfold + 50 * step) // (100 * step) * step, SUBPENNY), MAX_PRICE)


def _one_percent_apart(price: int, reference: int) -> bool:
    return abs(price - reference) * 100 >= reference


class Hours:
    """One day's times for bands. They are the Plan's, whatever a symbol's rulebook says."""

    def __init__(self, opens: int, widens: int, closes: int, ends: int) -> None:
        self.opens = opens
        self.widens = widens
        self.closes = closes
        self.ends = ends  # the last print before this is the close


@lru_cache(maxsize=16)  # thousands of symbols ask in the same instant
def hours_from(t: int, always_open: bool) -> Hours:
    """The day that is under way at `t`, or else the next one."""
    if always_open:
        midnight = calendar.midnight_after(t)
        return Hours(t, midnight, midnight, midnight)
    day = calendar.hours_from(t, named("american"))
    if t >= day.late + CLOSING_PRINT_DELAY:
        day = calendar.hours_from(day.closed, named("american"))
    if day.late == NEVER:  # the calendar has run out
        return Hours(NEVER, NEVER, NEVER, NEVER)
    return Hours(day.core, day.late - WIDER_FOR, day.late, day.late + CLOSING_PRINT_DELAY)


class BandTracker:
    """One symbol's reference price and bands. Call `advance` at `due`, and after any change."""

    def __init__(self, tier: int, prev_close: int, hours: Hours) -> None:
        self.tier = tier
        self.prev_close = prev_close
        self.hours = hours
        self.last_sale = 0
        self.reference = 0  # none outside the hours
        self.held_until = 0
        self.window: deque[tuple[int, int, int]] = deque()  # each instant's total and count
        self.total = 0
        self.count = 0
        # While every print in the window is within 1% of the reference, so is their mean, and
        # the window can slide with no timer. That is so from this time on.
        self.calm_from = 0
        self.bands = (0, 0)
        self.due = NEVER

    def add_print(self, t: int, price: int, opening: bool) -> None:
        if not self.prev_close:
            self.prev_close = price
        if t < self.hours.opens:
            return
        self.last_sale = price
        if t >= self.hours.closes:
            return
        if opening:
            self.forget_prints()
            self._adopt(t, price)
        self._add(t, price, 1)
        if _one_percent_apart(price, self.reference or self.prev_close):
            self.calm_from = t + WINDOW

    def _add(self, t: int, total: int, count: int) -> None:
        """Prints of one instant share an entry: a file with no times must not fill the memory."""
        self.total += total
        self.count += count
        if self.window and self.window[-1][0] == t:
            last = self.window.pop()
            total, count = total + last[1], count + last[2]
        self.window.append((t, total, count))

    def forget_prints(self) -> None:
        """Trades before an opening or a re-opening do not count."""
        self.window.clear()
        self.total = self.count = self.calm_from = 0

    def next_day(self, hours: Hours) -> None:
        self.hours = hours
        self.prev_close = self.last_sale or self.prev_close
        self.last_sale = self.reference = 0
        self.bands = (0, 0)
        self.forget_prints()

    def advance(self, t: int) -> bool:
        """Bring the bands and `due` up to time `t`, and say whether the bands changed."""
        hours = self.hours
        if not self.prev_close or not hours.opens <= t < hours.closes:
            self.due = hours.opens if t < hours.opens else hours.ends
            return False
        if not self.reference:
            self._adopt(t, self.prev_close)
        while self.window and self.window[0][0] + WINDOW <= t:
            oldest = self.window.popleft()
            self.total -= oldest[1]
            self.count -= oldest[2]
        count = self.count
        moved = count > 0 and _one_percent_apart(self.total, self.reference * count)
        if moved and t >= self.held_until:
            self._adopt(t, self.total // count)
        self.due = hours.widens if t < hours.widens else hours.ends
        if count and t < self.calm_from:
            next_chance = t if moved else self.window[0][0] + WINDOW
            self.due = min(self.due, max(next_chance, self.held_until))
        before = self.bands
        self.bands = price_bands(self.reference, self.prev_close, self.tier, t >= hours.widens)
        return self.bands != before

    def _adopt(self, t: int, price: int) -> None:
        self.reference = price
        self.held_until = t + HOLD
        self.calm_from = t + WINDOW if self.window else 0

    def save(self) -> list[Any]:
        hours = self.hours
        return [
            [hours.opens, hours.widens, hours.closes, hours.ends],
            *(self.tier, self.prev_close, self.last_sale, self.reference, self.held_until),
            *(list(self.window), self.calm_from, self.bands, self.due),
        ]

    @staticmethod
    def load(state: list[Any]) -> "BandTracker":
        tracker = BandTracker(state[1], state[2], Hours(*state[0]))
        tracker.last_sale, tracker.reference, tracker.held_until = state[3], state[4], state[5]
        for t, total, count in state[6]:
            tracker._add(t, total, count)
        tracker.calm_from, tracker.due = state[7], state[9]
        tracker.bands = (state[8][0], state[8][1])
        return tracker
