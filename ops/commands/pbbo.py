"""`curb pbbo`."""

import io
from typing import Annotated

import typer

from feed.files.dates import Dates
from feed.files.events import standard_output
from feed.files.names import ticker
from feed.files.taq import read_quotes
from feed.files.text import complain
from feed.pbbo import write_pbbo
from ops.reading import reading


def command(
    quotes: Annotated[
        str, typer.Argument(help="Each venue's quotes: Daily TAQ or a WRDS export. - is stdin.")
    ],
    sym: Annotated[
        list[str] | None, typer.Option(help="Only this symbol. Repeat it, or use commas.")
    ] = None,
    date: Annotated[
        str | None, typer.Option(help="The day, if neither the rows nor the file's name has it.")
    ] = None,
) -> None:
    """Print the protected best bid and offer after each quote, as CSV.

    Sizes are shares, summed over the venues at the best price. A side with no quote has no price.
    """
    symbols = [ticker(name) for name in ",".join(sym).split(",")] if sym else None
    day = Dates().day(date) if date else None
    with reading(quotes) as source, io.TextIOWrapper(standard_output(), "utf-8", newline="") as out:
        quoted = write_pbbo(read_quotes(source, symbols=symbols, day=day), out)
        if absent := sorted(set(symbols or ()) - quoted):
            complain(f"{source.name} has no quotes for {', '.join(absent)}")
