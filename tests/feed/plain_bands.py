"""The LULD Plan done the slow and obvious way, sharing no code with the feed handler."""

from bisect import bisect_right
from decimal import ROUND_HALF_UP, Decimal

SECOND = 10**9
MINUTE = 60 * SECOND


def plain_bands(prints, prev_close, tier, opens, closes):
    """Each change of one day's bands as `(t, lower, upper)`, from `(t, price, is_opening)`.

    It looks at every instant at which anything could change, and sums the window afresh.
    """
    prints = [each for each in prints if opens <= each[0] < closes]
    times = [t for t, _, _ in prints]
    instants = {opens, closes - 25 * MINUTE, *times, *(t + 5 * MINUTE for t in times)}
    changes, reference, since, first, seen = [], prev_close, opens, 0, 0
    waiting = sorted(instants | {opens + 30 * SECOND})

    def look(now):
        nonlocal reference, since
        window = [p for _, p, _ in prints[max(first, bisect_right(times, now - 5 * MINUTE)) : seen]]
        mean = sum(window) / len(window) if window else reference
        if abs(mean - reference) >= reference / 100 and now - since >= 30 * SECOND:
            reference, since = mean.quantize(Decimal("0.000001"), "ROUND_DOWN"), now
        bands = around(reference, prev_close, tier, now >= closes - 25 * MINUTE)
        if not changes or changes[-1][1:] != bands:
            changes.append((now, *bands))

    now = opens
    while now < closes:
        look(now)
        while seen < len(prints) and times[seen] == now:
            if prints[seen][2]:
                reference, since, first = prints[seen][1], now, seen
            seen += 1
            look(now)
        later = [*waiting[bisect_right(waiting, now) :][:1], since + 30 * SECOND, closes]
        now = min(t for t in later if t > now)
    return changes


def around(reference, prev_close, tier, closing):
    if prev_close > 3:
        width = reference * Decimal("0.05" if tier == 1 else "0.10")
    elif prev_close >= Decimal("0.75"):
        width = reference * Decimal("0.20")
    else:
        width = min(Decimal("0.15"), reference * Decimal("0.75"))
    if closing and not (tier == 2 and prev_close > 3):
        width *= 2
    return quotable(reference - width), quotable(reference + width)


def quotable(price):
    step = Decimal("0.01" if price >= 1 else "0.0001")
    return max(price.quantize(step, ROUND_HALF_UP), Decimal("0.0001"))
