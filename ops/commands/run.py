"""`curb run`."""

from typing import Annotated

import typer

from feed.exchange import Exchange
from feed.files.commands import CommandReader
from feed.files.events import event_writer
from ops.reading import reading


def command(
    file: Annotated[
        str, typer.Argument(help="Commands: JSON Lines, CSV or an order flow. - is stdin.")
    ],
    rulebook: Annotated[
        str, typer.Option(help="For symbols that name none: a built-in rulebook or a TOML file.")
    ] = "american",
    csv: Annotated[bool, typer.Option("--csv", help="Print CSV, not JSON Lines.")] = False,
) -> None:
    """Run a file of commands on its own clock, and print the events.

    A line that is not a command is reported, the others still run, and the exit status is 2.
    """
    with reading(file) as source:
        batches = CommandReader(source, rulebook=rulebook).batches()
        exchange = Exchange()
        with event_writer(csv=csv) as write:
            for batch in batches:
                write(exchange.apply(batch))
