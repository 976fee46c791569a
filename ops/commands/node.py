"""`curb node`."""

import os
from contextlib import suppress
from typing import Annotated

import typer

from shards.errors import CurbError, InputError


def command(
    head: Annotated[bool, typer.Option("--head", help="Begin a Ray cluster.")] = False,
    ray: Annotated[
        str | None, typer.Option(help="Join this head, once it answers.", metavar="HOST:PORT")
    ] = None,
    host: Annotated[
        str | None, typer.Option(help="This machine's address. A head's default is loopback.")
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(
            min=0, max=65535, help="The head's port (6380), or a worker's (any free one)."
        ),
    ] = None,
    cpus: Annotated[
        int | None,
        typer.Option(min=0, help="With 0, no actor runs here. A head has 0, a worker all."),
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Only see whether --ray answers: for a probe.")
    ] = False,
) -> None:
    """Run a Ray head or worker for `curb up --ray`.

    Every node, and `curb up`, needs the same secret in RAY_AUTH_TOKEN.
    """
    from cluster import raynode

    if head == (ray is not None) or (check and head):
        raise InputError("give either --head, or --ray HOST:PORT")
    if ray is not None:
        raynode.split_address(ray)
    if ray is not None and check:
        try:
            raynode.reach_head(ray)
        except OSError as error:
            raise CurbError(f"no Ray node answers at {ray}: {error}") from None
        return

    from cluster.processes import Child, listen, private_folder

    port = port if port is not None else 6380 if head else 0
    cpus = cpus if cpus is not None else 0 if head else min(os.cpu_count() or 1, 8)
    listen(host or raynode.LOOPBACK, port, "Ray").close()
    with suppress(KeyboardInterrupt), private_folder() as runtime:
        node = Child.calling(runtime, "node", raynode.run_node, cpus, ray, host, port)
        try:
            if node.wait():
                raise node.refusal() or CurbError("the Ray node has stopped")
        finally:
            node.stop(grace_s=5.0)
