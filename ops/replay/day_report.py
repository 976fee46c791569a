"""The page that `curb replay --report` writes: the summary, and one symbol's day under it."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from markupsafe import Markup

from ops.replay import sheets
from ops.replay.summary import Figures
from ops.replay.timeline import CLOSE_UP, SLICES, Slice, Timeline
from ops.report import axes, page
from ops.report.chart import Chart
from shards import calendar, events, rulebook
from shards.prices import CENT, DOLLAR, SUBPENNY, format_price
from shards.times import MINUTE, SECOND, day_of, format_time

_CORE_MAGNIFIED = 4
_MOST_FLAGS = 12
_AUCTIONS = {"open": "Opening auction", "close": "Closing auction", "halt": "Halt auction"}
_STATES = {
    "pre_open": "Order entry opens",
    "early": "Early session",
    "core": "Core session",
    "late": "Late session",
    "closed": "Closed",
    "halted": "Halted",
    "paused": "LULD pause",
}

Span = tuple[float, float]


def time_axis(start: int, end: int) -> axes.Axis:
    """Nearly everything happens in the core session, so it gets most of the room."""
    close = calendar.hours_from(end, rulebook.named("american")).late
    if 0 < close - end < 30 * MINUTE:  # many files stop just short of the closing auction
        end = close
    return axes.magnified(axes.clock(start, end, 18), _core_sessions(start, end), _CORE_MAGNIFIED)


def render(figures: Figures, timeline: Timeline, about: str) -> str:
    note = "Grey hours are outside the core session. They are squeezed, so a bar there spans more."
    first, last = day_of(int(timeline.axis.low)), day_of(int(timeline.axis.high))
    if len(figures["symbols"]) > 1:
        about += f" · the figures cover all {len(figures['symbols']):,} symbols"
    day = _Day(timeline)
    charts = (day.bands(), day.prices(), day.volume(), day.crumbles())
    return page.page(
        f"{timeline.sym} on {first}" if first == last else f"{timeline.sym}, {first} to {last}",
        f"{sheets.period(figures)} · {about}",
        _tiles(figures),
        page.section(f"The day in {timeline.sym}", *charts, note=note if day.off_hours else ""),
        _close_up(timeline),
        sheets.order_types(figures).html() if figures["orders"] else "",
        page.columns(_milestones(timeline).html(), _endings(figures).html()),
        sheets.symbols(figures).html() if len(figures["symbols"]) > 1 else "",
    )


def _tiles(figures: Figures) -> Markup:
    volume, routed, orders = figures["volume"], figures["routed_volume"], figures["orders"]
    bid, ask = figures["bid_crumbles"], figures["ask_crumbles"]
    accepted = sheets.percent(orders - figures["orders_rejected"], orders)
    return page.tiles(
        ("Quotes", f"{figures['quotes']:,}", f"and {figures['prints']:,} prints"),
        ("Orders", f"{orders:,}", f"{accepted} accepted"),
        ("Shares traded here", f"{volume:,}", f"in {figures['trades']:,} trades"),
        ("Shares routed", f"{routed:,}", f"{sheets.percent(routed, volume + routed)} of volume"),
        ("Crumbling quotes", f"{bid + ask:,}", f"{bid:,} bid, {ask:,} offer"),
        ("LULD pauses", f"{figures['pauses']:,}", f"other halts: {figures['halts']:,}"),
    )


class _Day:
    """The charts that share the time axis."""

    def __init__(self, timeline: Timeline) -> None:
        self._axis = axis = timeline.axis
        edges = [axis.value(n / SLICES) for n in range(SLICES + 1)]
        self._slices: list[tuple[float, float, Slice]] = [
            (left, right, sliver)
            for (left, right), sliver in zip(pairwise(edges), timeline.slices, strict=True)
        ]
        seen = [event for event in timeline.milestones if axis.low <= event[3] <= axis.high]
        self._auctions = [event for event in seen if event[0] == events.AUCTION and event[6]]
        states = [(event[3], event[4]) for event in seen if event[0] == events.STATE]
        self._halts = [
            (start, end)
            for (start, state), (end, _) in pairwise([*states, (axis.high, "")])
            if state in ("halted", "paused")
        ]
        cores = list(_core_sessions(int(axis.low), int(axis.high)))
        around = pairwise([(0, axis.low), *cores, (axis.high, 0)])
        self.off_hours = [(end, start) for (_, end), (start, _) in around if end < start]

    def bands(self) -> Markup:
        changes = [(left, s.bands) for left, _, s in self._slices if s.bands]
        prices = [price for _, bands in changes for price in bands if price]
        if not prices:
            return Markup()
        changes.append((self._axis.high, changes[-1][1]))
        chart = self._chart("LULD bands", _price_axis([*prices, *self._fair_prices()], 4), 170)
        for side in (0, 1):
            chart.line(((t, b[side] or None) for t, b in changes), "amber", "Band", steps=True)
        midpoints = [(t, (b + a) / 2 if _is_fair(b, a) else None) for t, b, a in self._touches()]
        chart.line(midpoints, "ink", "Midpoint", steps=True)
        return chart.render()

    def prices(self) -> Markup:
        traded = [((a + b) / 2, s.value // s.volume, s) for a, b, s in self._slices if s.volume]
        prices = [price for _, price, _ in traded] + [event[5] for event in self._auctions]
        y = _price_axis([*prices, *self._fair_prices()], 6)
        chart = self._chart("PBBO and trades", y, 340, x_labels=True)
        most = max((sliver.volume for _, _, sliver in traded), default=1)
        dots = [
            (t, price, 1 + 6 * math.sqrt(s.volume / most), _tip(t, s.volume, price))
            for t, price, s in traded
        ]
        chart.dots(dots, "blue", "Traded here")
        _draw_touches(chart, y, self._touches())
        for n, (_, _, _, t, auction, price, qty, *_) in enumerate(self._auctions):
            text = f"{_AUCTIONS[auction]} {qty:,} at {format_price(price)}"
            chart.flag(t, "ink", text if len(self._auctions) <= _MOST_FLAGS else "", row=n % 4)
            chart.dots([(t, price, 5, _tip(t, qty, price))], "ink", "Auction")
        return chart.render()

    def volume(self) -> Markup:
        most = max(s.volume + s.routed for _, _, s in self._slices)
        y = axes.linear(0, most, ticks=3, least_step=1)
        chart = self._chart("Shares, in continuous trading", y, 110)
        chart.bars(((a, b, 0, s.volume) for a, b, s in self._slices), "blue", "Here")
        routed = ((a, b, s.volume, s.volume + s.routed) for a, b, s in self._slices)
        chart.bars(routed, "grey", "Routed")
        return chart.render()

    def crumbles(self) -> Markup:
        bids = max(1, *(s.bid_crumbles for _, _, s in self._slices))
        asks = max(1, *(s.ask_crumbles for _, _, s in self._slices))
        y = axes.linear(-bids, asks, lambda n: axes.plain(abs(n)), ticks=4, least_step=1)
        chart = self._chart("Crumbling quotes", y, 150, x_labels=True)
        chart.bars(((a, b, 0, s.ask_crumbles) for a, b, s in self._slices), "red", "Offer")
        chart.bars(((a, b, 0, -s.bid_crumbles) for a, b, s in self._slices), "green", "Bid")
        return chart.render()

    def _chart(self, title: str, y: axes.Axis, height: int, x_labels: bool = False) -> Chart:
        chart = Chart(title, self._axis, y, height=height, x_labels=x_labels)
        chart.shade(self.off_hours, "grey")
        chart.shade(self._halts, "amber", "Halted or paused" if x_labels else "")
        return chart

    def _touches(self) -> list[tuple[float, int, int]]:
        touches = [((a + b) / 2, s.bid, s.ask) for a, b, s in self._slices if s.quoted]
        return [*touches, (self._axis.high, *touches[-1][1:])] if touches else []

    def _fair_prices(self) -> list[int]:
        """Out of hours a quote can be far from any trade, and must not set the scale."""
        touches = [touch[1:] for touch in self._touches()]
        return [p for t in [t for t in touches if _is_fair(*t)] or touches for p in t if p]


def _close_up(timeline: Timeline) -> Markup:
    start, window = timeline.close_up()
    prices = [price for touch in window.touches for price in touch[1:] if price]
    if not prices:
        return Markup()
    y = _price_axis(prices + [trade[4] for trade in window.trades], 6)
    chart = Chart("PBBO and trades", axes.clock(start, start + CLOSE_UP, 8), y, height=280)
    _draw_touches(chart, y, [*window.touches, (start + CLOSE_UP, *window.touches[-1][1:])])
    crumbles = [
        (t, price, 7, f"{_clock(t, 23)}  the {side} crumbles at {format_price(price)}")
        for t, side, price in window.crumbles
    ]
    chart.dots(crumbles, "violet", "Crumbling", rings=True)
    trades = [(e[3], e[4], 3.2, _tip(e[3], e[5], e[4], 23)) for e in window.trades]
    chart.dots(trades, "blue", "Trade")
    note = "Tick by tick, where trades and crumbling quotes came thickest. Hover on a dot for more."
    title = f"Close up: {CLOSE_UP // SECOND} seconds from {_clock(start)}"
    return page.section(title, chart.render(), note=note)


def _milestones(timeline: Timeline) -> sheets.Sheet:
    dated = len({format_time(event[3])[:10] for event in timeline.milestones}) > 1
    rows = []
    for kind, _, _, t, name, *result in timeline.milestones:
        when = f"{format_time(t)[:10]} {_clock(t)}" if dated else _clock(t)
        if kind == events.STATE:
            rows.append((when, _STATES[name], ""))
        else:
            price, qty = result[:2]
            match = f"{qty:,} at {format_price(price)}" if qty else "nothing matched"
            rows.append((when, _AUCTIONS[name], match))
    return sheets.Sheet("Sessions, halts and auctions", ("Time", "Event", "Match"), rows, "", 2)


def _endings(figures: Figures) -> sheets.Sheet:
    groups = {f"Rejected {cmd}": reasons for cmd, reasons in figures["rejected"].items()}
    groups["Cancelled"] = figures["cancelled"]
    rows = [(what, why, f"{n:,}") for what, reasons in groups.items() for why, n in reasons.items()]
    return sheets.Sheet("Rejections and cancels", ("What", "Reason", "Count"), rows, "", 2)


def _draw_touches(chart: Chart, y: axes.Axis, touches: Sequence[tuple[float, int, int]]) -> None:
    for side, colour, name in ((1, "green", "Away bid"), (2, "red", "Away offer")):
        points = (
            (t[0], t[side] if y.low <= t[side] <= y.high and t[side] else None) for t in touches
        )
        chart.line(points, colour, name, steps=True)


def _core_sessions(start: int, end: int) -> Iterator[Span]:
    hours = calendar.hours_from(start, rulebook.named("american"))
    while hours.core <= end:
        if hours.late > start:
            yield hours.core, hours.late
        hours = calendar.hours_from(hours.closed, rulebook.named("american"))


def _is_fair(bid: int, ask: int) -> bool:
    return 0 < bid <= ask <= bid + max(bid // 100, 5 * CENT)


def _price_axis(prices: list[int], ticks: int) -> axes.Axis:
    low, high = min(prices, default=0), max(prices, default=DOLLAR)
    tick = CENT if low >= DOLLAR else SUBPENNY
    margin = max((high - low) // 50, tick // 2)
    return axes.linear(low - margin, high + margin, lambda p: format_price(round(p)), ticks, tick)


def _clock(t: float, end: int = 19) -> str:
    return format_time(int(t))[11:end].split("-")[0]


def _tip(t: float, qty: int, price: int, end: int = 19) -> str:
    return f"{_clock(t, end)}  {qty:,} shares at {format_price(price - price % SUBPENNY)}"
