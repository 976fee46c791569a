"""The demo's screen. It fits 80 by 24, and uses whatever more there is."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Final

from rich import box
from rich.console import Console, ConsoleOptions, JustifyMethod, RenderResult
from rich.layout import Layout
from rich.panel import Panel
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from ops.demo.board import Board, Row
from ops.demo.morning import FRAMES_PER_SECOND, STAR, STAR_CLOSE, Frame
from ops.demo.shard_figures import ShardFigures
from shards.prices import format_price
from shards.times import SECOND, format_time

BLUE, GREEN, RED, AMBER, VIOLET = "#4d8df5", "#22a888", "#e5605c", "#d9962b", "#9d7ce8"

_BADGES: Final = {
    "early": ("BEFORE THE OPEN", BLUE),
    "core": ("TRADING", GREEN),
    "limit": ("LIMIT STATE", RED),
    "paused": ("PAUSED", AMBER),
}
_CHART_LOW, _CHART_HIGH = STAR_CLOSE * 995 // 1000, STAR_CLOSE * 108 // 100
_BRAILLE: Final = 0x2800
_DOTS: Final = ((0x01, 0x08), (0x02, 0x10), (0x04, 0x20), (0x40, 0x80))  # by row, then column
_GLOW_FRAMES: Final = 8  # a crumble lasts 10 ms, which nobody could see
_WIDE: Final = 100


@dataclass
class Screen:
    board: Board
    frames: list[Frame]
    symbols: int
    url: str
    shards: list[ShardFigures]

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        width, height = options.max_width, console.height
        footer = [*map(_shard, self.shards[:4]), self._addresses()]
        star_height = max(6, (height - 2 - len(footer)) * 11 // 20)
        rows = max(1, height - 2 - len(footer) - star_height - 3)
        lower = Layout()
        lower.split_row(
            Layout(self._watch_list(rows, width >= _WIDE), ratio=5),
            Layout(self._tape(rows, width >= _WIDE), ratio=3),
        )
        screen = Layout()
        screen.split_column(
            Layout(self._masthead(), size=2),
            Layout(self._star(width - 4, star_height - 3), size=star_height),
            lower,
            Layout(Text("\n", no_wrap=True).join(footer), size=len(footer)),
        )
        yield screen

    def _masthead(self) -> Table:
        board, frames = self.board, self.frames
        frame = frames[min(board.frame, len(frames)) - 1]
        speed = (frame.end - frame.start) * FRAMES_PER_SECOND / SECOND
        grid = Table.grid(expand=True, padding=(0, 1))
        grid.add_column(no_wrap=True, ratio=1)
        grid.add_column(no_wrap=True, justify="right", width=22)
        grid.add_row(
            Text.assemble(
                (" CURB ", f"bold #ffffff on {BLUE}"),
                f"  a made-up morning in {self.symbols:,} symbols",
            ),
            Text.assemble(
                (format_time(board.now)[11:19], "bold"), (f"  clock x{speed:<3.0f}", "dim")
            ),
        )
        counts = {"commands": board.commands, "trades": board.trades, "crumbles": board.crumbles}
        figures = (
            Text.assemble((f" {n:,}", "bold"), (f" {name}", "dim")) for name, n in counts.items()
        )
        bar = ProgressBar(len(frames), board.frame, complete_style=BLUE, finished_style=BLUE)
        grid.add_row(Text("  ").join(figures), bar)
        return grid

    def _star(self, width: int, height: int) -> Panel:
        board = self.board
        label, colour = _BADGES.get(board.state, (board.state.upper(), BLUE))
        title = Text.assemble((f"{STAR} ", "bold"), (f" {label} ", f"bold #ffffff on {colour}"))
        if board.state == "paused" and board.indicative and board.indicative[5]:
            price, matched = board.indicative[5:7]
            title.append(f" {matched:,} shares would reopen at {format_price(price)}")
        elif board.state != "paused":
            title.append(f" bid {format_price(board.rows[STAR].away.bid)}")
        news = board.story[-1] if board.story else "Orders gather for the opening auctions."
        lines = [*_chart(board.prices, len(self.frames) + 1, width, height), Text(news, "bold")]
        body = Text("\n", no_wrap=True).join(lines)
        return Panel(body, box.ROUNDED, title=title, title_align="left", border_style=colour)

    def _watch_list(self, rows: int, wide: bool) -> Panel:
        table = _table("Symbol", "Bid", "Offer", *["Last"] * wide, "Change", "Volume", "Crumbles")
        watched = sorted(self.board.rows.items(), key=lambda item: item[0] != STAR)
        for sym, row in watched[:rows]:
            change = (row.last or row.prev_close) / row.prev_close - 1
            table.add_row(
                Text(sym, "bold"),
                self._side(row, "bid", row.away.bid),
                self._side(row, "ask", row.away.ask),
                *[_price(row.last)] * wide,
                Text(f"{change:+.2%}", GREEN if change > 0 else RED if change else "dim"),
                f"{row.volume:,}",
                Text(f"{row.crumbles:,}", VIOLET),
            )
        title = Text.assemble(
            "Busiest symbols; ", ("lit", f"#ffffff on {VIOLET}"), " as a quote crumbles"
        )
        return Panel(table, box.ROUNDED, title=title, title_align="left", border_style="grey50")

    def _side(self, row: Row, side: str, price: int) -> Text:
        lit = self.board.frame - row.crumbled_in.get(side, -_GLOW_FRAMES) < _GLOW_FRAMES
        return Text.assemble((_price(price), f"#ffffff on {VIOLET}" if lit else ""))

    def _tape(self, rows: int, wide: bool) -> Panel:
        table = _table(*["Time"] * wide, "Symbol", "Shares", "Price")
        for _, sym, _, t, price, qty, *_, taker in list(self.board.tape)[:rows]:
            colour = {"buy": GREEN, "sell": RED}.get(taker, AMBER)
            time = [Text(format_time(t)[11:19], "dim")] * wide
            table.add_row(*time, sym, f"{qty:,}", Text(_price(price), colour))
        return Panel(table, box.ROUNDED, title="Trades", title_align="left", border_style="grey50")

    def _addresses(self) -> Text:
        return Text.assemble(
            (" Open ", "dim"), (self.url, BLUE), (" or its /metrics.  Ctrl-C ends the demo.", "dim")
        )


def _shard(figures: ShardFigures) -> Text:
    return Text.assemble(
        (f" Shard {figures.shard}", "bold"),
        f" {figures.symbols:>4,} symbols  {figures.commands:>7,} commands",
        ("  latency: 50% in ", "dim"),
        figures.median,
        (", 99% in ", "dim"),
        figures.p99,
    )


def _table(*headings: str) -> Table:
    table = Table(box=None, expand=True, pad_edge=False, padding=(0, 0, 0, 1), header_style="dim")
    for heading in headings:
        justify: JustifyMethod = "left" if heading in ("Symbol", "Time") else "right"
        table.add_column(
            heading, justify=justify, no_wrap=True, min_width=7 if heading == "Price" else 6
        )
    return table


def _price(price: int) -> str:
    return format_price(price) if price else "-"


def _chart(
    prices: list[tuple[int, int, str]], frames: int, width: int, height: int
) -> Iterator[Text]:
    """The star's price and upper band in Braille, which has two by four dots to a character."""
    columns = max(1, width - 11)
    cells = [[(0, "")] * columns for _ in range(height)]

    def level(price: int) -> int:
        share = (_CHART_HIGH - price) / (_CHART_HIGH - _CHART_LOW)
        return min(max(round(share * (4 * height - 1)), 0), 4 * height - 1)

    def plot(x: int, y: int, colour: str) -> None:
        dots = cells[y // 4][x // 2][0] | _DOTS[y % 4][x % 2]
        cells[y // 4][x // 2] = dots, colour

    before = 0
    for x in range(2 * columns * len(prices) // frames):
        price, band, state = prices[x * frames // (2 * columns)]
        if 0 < band <= _CHART_HIGH and x % 4 < 2:
            plot(x, level(band), AMBER)
        if price and (state != "paused" or x % 2):
            low, high = sorted((level(price), level(before or price)))
            for y in range(low, high + 1):
                plot(x, y, {"paused": "grey50", "limit": RED}.get(state, BLUE))
        before = price
    price, band, _ = prices[-1]
    labels = {level(STAR_CLOSE) // 4: Text(f" {format_price(STAR_CLOSE)} prev", "dim")}
    if price:
        labels[level(price) // 4] = Text(f" {format_price(price)}", BLUE)
    if band:
        above = "↑" if band > _CHART_HIGH else " "
        labels[level(band) // 4] = Text(f"{above}{format_price(band)} band", AMBER)
    for n, row in enumerate(cells):
        parts = ((chr(_BRAILLE + dots), colour) for dots, colour in row)
        yield Text.assemble(*parts, labels.get(n, ""))
