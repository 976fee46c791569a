"""`curb replay`."""

from pathlib import Path
from typing import Annotated

import typer

from ops.options import HttpPort, Json
from ops.replay import options


def command(
    quotes: Annotated[str, options.QUOTES],
    trades: options.Trades = None,
    halts: options.Halts = None,
    symbols: options.Symbols = None,
    only: options.Only = None,
    date: options.Date = None,
    median_spread: options.MedianSpread = None,
    orders: options.Orders = None,
    with_flow: options.WithFlow = False,
    seed: options.Seed = 1,
    rulebook: Annotated[
        str, typer.Option(help="For symbols that name none: a built-in rulebook or a TOML file.")
    ] = "american",
    shards: Annotated[
        int | None, typer.Option(min=1, help="Run on a throwaway cluster of so many shards.")
    ] = None,
    http_port: HttpPort = 0,
    events: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Keep the events: JSON Lines, or .csv, or either .gz."),
    ] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the day as one HTML page.")
    ] = None,
    report_sym: Annotated[
        str | None, typer.Option(metavar="SYM", help="The symbol to chart; else the most quoted.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Trade a real day: TAQ files are the away market, for your orders or made-up ones.

    Prints volume here and routed, fills and price improvement by order type, and crumbling quotes.
    """
    from ops.replay.run import Outputs, replay
    from ops.replay.tape import Inputs

    inputs = Inputs(
        quotes, trades, halts, symbols, only, date, median_spread, orders, with_flow, seed, rulebook
    )
    if replay(inputs, Outputs(events, report, report_sym, as_json), shards, http_port):
        raise typer.Exit(2)
