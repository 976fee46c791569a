"""Figures set out as tables of text, once, for both the terminal and the report."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, TextIO

from markupsafe import Markup
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ops.replay.summary import Figures
from ops.report import page

NOTHING = "-"
_MOST_SYMBOLS = 15
_WIDTH_IN_A_FILE = 120


class Sheet(NamedTuple):
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    text_columns: int = 1

    def html(self) -> Markup:
        table = page.table(self.headings, self.rows, self.text_columns)
        return page.section(self.title, table, note=self.note)


def show(sheets: Iterable[Sheet], file: TextIO) -> None:
    width = Console().width if file.isatty() else _WIDTH_IN_A_FILE
    console = Console(file=file, markup=False, emoji=False, highlight=False, width=width)
    for sheet in sheets:
        if not sheet.rows:
            continue
        table = Table(
            box=box.SIMPLE_HEAD if sheet.headings else None,
            show_header=bool(sheet.headings),
            header_style="dim",
            show_edge=False,
            pad_edge=False,
            padding=(0, 0, 0, 1 if sheet.headings else 2),
        )
        for column, heading in enumerate(sheet.headings or [""] * len(sheet.rows[0])):
            is_text = column < sheet.text_columns
            table.add_column(heading, justify="left" if is_text else "right", overflow="fold")
        for row in sheet.rows:
            table.add_row(*map(printable, row))
        with console.capture() as drawn:
            console.print(Text(printable(sheet.title), "bold"), table, sep="\n")
            if sheet.note:
                console.print(Text(sheet.note, "dim"), width=min(width, 80))
        print(*(line.rstrip() for line in drawn.get().splitlines()), "", sep="\n", file=file)


def printable(text: str) -> str:
    """An order's id may hold anything, and must not steer the terminal."""
    return text if text.isprintable() else text.encode("unicode_escape").decode()


def count(number: int) -> str:
    return f"{number:,}" if number else NOTHING


def cents(amount: float | None) -> str:
    return NOTHING if amount is None else f"{amount:+.2f}"


def percent(part: float, whole: float) -> str:
    return f"{part / whole:.1%}" if whole else NOTHING


def listed(counts: dict[str, int]) -> str:
    return ", ".join(f"{name} {number:,}" for name, number in counts.items() if number) or "none"


def period(figures: Figures) -> str:
    start, end = figures["start"], figures["end"]
    if not start:
        return "no market data"
    until = end[11:19] if end[:10] == start[:10] else f"{end[:10]} {end[11:19]}"
    return f"{start[:10]} {start[11:19]} to {until}, New York time"


def overview(figures: Figures, title: str) -> Sheet:
    volume, routed, matched = (figures[f"{n}volume"] for n in ("", "routed_", "auction_"))
    accepted = figures["orders"] - figures["orders_rejected"]
    share_routed = percent(routed, volume + routed)
    rows = {
        "Away market": f"{figures['quotes']:,} quotes, {figures['prints']:,} last-sale prints",
        "Orders": f"{figures['orders']:,} sent, {accepted:,} accepted",
        "Traded here": f"{volume:,} shares in {figures['trades']:,} trades",
        "Routed away": f"{routed:,} shares" + (f", {share_routed} of all volume" if routed else ""),
        "Crumbling": f"the bid {figures['bid_crumbles']:,} times, "
        f"the offer {figures['ask_crumbles']:,} times",
        "Auctions": listed(figures["auctions"]) + (f"; {matched:,} shares" if matched else ""),
        "LULD": f"band updates {figures['band_updates']:,}, pauses {figures['pauses']:,}",
        "Other halts": f"{figures['halts']:,}",
    }
    return Sheet(title, (), list(rows.items()), text_columns=2)


def order_types(figures: Figures) -> Sheet:
    headings = ("Order type", "Orders", "Filled", "Here", "Routed", "Taking", "Resting", "1 s on")
    rows = [
        (
            name,
            count(kind["orders"]),
            percent(kind["volume"] + kind["routed_volume"], kind["shares"]),
            count(kind["volume"]),
            count(kind["routed_volume"]),
            cents(kind["improvement_taking_cents"]),
            cents(kind["improvement_resting_cents"]),
            cents(kind["markout_1s_cents"]),
        )
        for name, kind in figures["order_types"].items()
    ]
    note = (
        "Here and Routed are shares filled. Taking and Resting are price improvement on the away "
        "quote's far side; 1 s on is the gain against the midpoint a second after the fill. "
        "Those three are cents a share, for continuous trading here in the core session."
    )
    return Sheet("Fills and price improvement", headings, rows, note)


def symbols(figures: Figures) -> Sheet:
    headings = ("Symbol", "Open", "Close", "VWAP", "Here", "Routed", "Crumbles", "Halts")
    ranked = sorted(figures["symbols"].items(), key=lambda item: -item[1]["volume"])
    rows = [
        (
            sym,
            *(symbol[price] or NOTHING for price in ("open", "close", "vwap")),
            count(symbol["volume"]),
            count(symbol["routed_volume"]),
            count(symbol["bid_crumbles"] + symbol["ask_crumbles"]),
            count(symbol["pauses"] + symbol["halts"]),
        )
        for sym, symbol in ranked[:_MOST_SYMBOLS]
    ]
    cut = len(rows) < len(ranked)
    title = f"The {len(rows)} most traded of {len(ranked):,} symbols" if cut else "Symbols"
    return Sheet(title, headings, rows)


def endings(figures: Figures) -> Sheet:
    rows = [(f"Rejected: {cmd}", listed(reasons)) for cmd, reasons in figures["rejected"].items()]
    if figures["cancelled"]:
        rows.append(("Cancelled", listed(figures["cancelled"])))
    return Sheet("Rejections and cancels", (), rows, text_columns=2)
