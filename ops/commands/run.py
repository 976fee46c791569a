"""`curb run`."""

from typing import Annotated

import typer

from ops.reading import reading
from ops.run import run


def command(
    file: Annotated[
        str, typer.Argument(help="Commands: JSON Lines, CSV or an order flow. - is stdin.")
    ],
    shards: Annotated[
        str | None,
        typer.Option(
            help="Go through a throwaway cluster with so many shards, or per-symbol.", metavar="N"
        ),
    ] = None,
    symbols: Annotated[
        str | None,
        typer.Option(help="`symbol` commands, or a published list, to list first.", metavar="FILE"),
    ] = None,
    rulebook: Annotated[
        str, typer.Option(help="For symbols that name none: a built-in rulebook or a TOML file.")
    ] = "american",
    csv: Annotated[bool, typer.Option("--csv", help="Print CSV, not JSON Lines.")] = False,
    http_port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, help="With --shards: for /metrics and the live page."),
    ] = None,
) -> None:
    """Run a file of commands on its own clock, and print the events.

    A line that is not a command is reported, the others still run, and the exit status is 2.
    """
    with reading(file) as source:
        run(source, symbols=symbols, rulebook=rulebook, shards=shards, http_port=http_port, csv=csv)
