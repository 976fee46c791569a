"""`curb explain`."""

from typing import Annotated

import typer

from feed.files.commands import CommandReader
from feed.files.symbols import read_symbols
from feed.files.text import Source
from ops.explain.story import Biographer, lines
from ops.reading import reading
from ops.run import with_listings
from shards.errors import InputError


def command(
    file: Annotated[str, typer.Argument(help="Commands, as for `curb run`. - is stdin.")],
    id: Annotated[str, typer.Option("--id", help="The order's id.", metavar="ID")],
    sym: Annotated[str | None, typer.Option(help="Only in this symbol.")] = None,
    mpid: Annotated[str | None, typer.Option(help="Only this firm's.")] = None,
    symbols: Annotated[
        str | None,
        typer.Option(help="`symbol` commands, or a published list, to list first.", metavar="FILE"),
    ] = None,
    rulebook: Annotated[
        str, typer.Option(help="For symbols that name none: a built-in rulebook or a TOML file.")
    ] = "american",
) -> None:
    """Tell the life of one order in plain sentences.

    Each step has its time, the PBBO, and the paragraph of the rule that caused it.
    Where several orders have the id, each is told in turn.
    """
    listings = read_symbols(Source(symbols), rulebook=rulebook) if symbols else []
    with reading(file) as source:
        batches = with_listings(listings, CommandReader(source, rulebook=rulebook).batches())
        lives = Biographer(id, sym, mpid).read(batches)
        if not lives:
            narrowed = "".join(
                f" {word} {name!r}" for word, name in (("of", mpid), ("in", sym)) if name
            )
            raise InputError(f"{source.name} has no order with the id {id!r}{narrowed}")
        print("\n\n".join("\n".join(lines(life)) for life in lives))
