"""The options that `curb replay` and `curb compare` share."""

from typing import Annotated, Any

import typer


def _market(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, rich_help_panel="The market")


def _orders(text: str, *names: str, **settings: Any) -> Any:
    return typer.Option(*names, help=text, rich_help_panel="The orders", **settings)


QUOTES = _market("FILE", "Each venue's quotes: Daily TAQ or a WRDS export.")
Trades = Annotated[str | None, _market("FILE", "The tape's trades, which set the LULD bands.")]
Halts = Annotated[str | None, _market("FILE", "NYSE's file of trading halts, as published.")]
Symbols = Annotated[
    str | None, _market("FILE", "Symbols' settings: `symbol` commands, or a published list.")
]
Only = Annotated[
    list[str] | None, _market("SYM", "Only these symbols. Repeat it, or use commas.", "--sym")
]
Date = Annotated[str | None, _market("DAY", "The day, if neither rows nor file names give one.")]
MedianSpread = Annotated[
    str | None, _market("DOLLARS", "For the crumbling quote of symbols whose settings give none.")
]
Orders = Annotated[
    str | None,
    _orders("Your commands (JSON Lines, CSV, LOBSTER) in place of made-up orders.", metavar="FILE"),
]
WithFlow = Annotated[
    bool, _orders("Keep the made-up orders too, for yours to trade with.", "--with-flow")
]
Seed = Annotated[int, _orders("The same seed makes up the same orders.")]
