"""`curb demo`."""

import math
from typing import Annotated

import typer

from ops.options import HttpPort
from shards.errors import InputError


def command(
    seconds: Annotated[float, typer.Option(min=0.1, max=6 * 3600, help="How long it runs.")] = 20,
    symbols: Annotated[int, typer.Option(min=2, max=1000, help="How many to make up.")] = 300,
    shards: Annotated[int, typer.Option(min=1, help="How many Ray actors share them.")] = 2,
    seed: Annotated[int, typer.Option(min=0, max=2**32, help="Another seed, another market.")] = 1,
    http_port: HttpPort = 0,
) -> None:
    """Watch a made-up market on a throwaway cluster.

    Symbols open by auction and quotes crumble; one runs into its LULD band, pauses and reopens.
    """
    from ops.demo.run import demo

    if math.isnan(seconds):
        raise InputError("--seconds must be a number")
    demo(seconds, symbols, shards, seed, http_port)
