"""The best bid and offer after each quote, as a table."""

import csv
from collections import defaultdict
from collections.abc import Iterable
from typing import Final, TextIO

from feed.files.events import csv_cell
from shards.commands import Command
from shards.errors import InputError
from shards.limits import MAX_VENUES
from shards.montage import AwaySide, Montage
from shards.prices import format_price
from shards.times import format_time

COLUMNS: Final = ("time", "sym", "bid", "bid_qty", "bid_venues", "ask", "ask_qty", "ask_venues")


def write_pbbo(quotes: Iterable[Command], out: TextIO) -> set[str]:
    """Write a row for each quote, and give the symbols that had any."""
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(COLUMNS)
    montages: defaultdict[str, Montage] = defaultdict(Montage)
    for _, t, sym, venue, bid, bid_qty, ask, ask_qty in quotes:
        montage = montages[sym]
        montage.update(venue, bid, bid_qty, ask, ask_qty)
        if len(montage.slots) > MAX_VENUES:
            raise InputError(f"{sym} is quoted by more than {MAX_VENUES} venues")
        writer.writerow((format_time(t), csv_cell(sym), *_best(montage.bids), *_best(montage.asks)))
    return set(montages)


def _best(side: AwaySide) -> tuple[str, int, int]:
    price = side.price()
    return (format_price(price), side.size(), side.venues) if price else ("", 0, 0)
