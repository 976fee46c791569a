"""`curb compare`."""

from typing import Annotated

import typer

from ops.options import Json
from ops.replay import options
from shards.errors import InputError


def command(
    file: Annotated[
        str | None, typer.Argument(help="Commands, as for `curb run`. Or give --quotes.")
    ] = None,
    rulebook: Annotated[
        list[str] | None, typer.Option(help="Give it twice: built-in rulebooks or TOML files.")
    ] = None,
    quotes: Annotated[str | None, options.QUOTES] = None,
    trades: options.Trades = None,
    halts: options.Halts = None,
    symbols: options.Symbols = None,
    only: options.Only = None,
    date: options.Date = None,
    median_spread: options.MedianSpread = None,
    orders: options.Orders = None,
    with_flow: options.WithFlow = False,
    seed: options.Seed = 1,
    show: Annotated[
        int, typer.Option(min=0, help="How many of the orders that differed most to list.")
    ] = 10,
    as_json: Json = False,
) -> None:
    """Run one flow under two rulebooks, and show what changed.

    The flow is a file of commands, or the inputs of `curb replay`.
    """
    from ops.replay.run import compare_file, compare_replay
    from ops.replay.tape import Inputs

    if quotes is None:
        if file is None:
            raise InputError("give a file of commands, or --quotes")
        if any((trades, halts, symbols, only, date, orders, with_flow)):
            raise InputError("the options of a replay need --quotes")
        compare_file(file, rulebook or [], median_spread, show, as_json)
        return
    if file and orders:
        raise InputError("give the orders once: as FILE, or with --orders")
    inputs = Inputs(
        quotes, trades, halts, symbols, only, date, median_spread, file or orders, with_flow, seed
    )
    if compare_replay(inputs, rulebook or [], show, as_json):
        raise typer.Exit(2)
