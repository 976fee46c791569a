"""Getting Redis ready for the actors: founding a cluster, or checking and resizing one."""

from collections.abc import Sequence
from contextlib import closing, suppress
from typing import Final

import msgspec

from cluster import places
from cluster.archiver import Archiver
from cluster.entries import Damaged
from cluster.folder import Folder, Identity
from cluster.layout import GATE, LAYOUT, STAGES, Layout, decode_layout, places_key
from cluster.link import Link, Unreachable, public_url
from cluster.logs import log
from cluster.reshard import forget_generation, reshard
from cluster.settings import DEFAULT_SHARDS, MAX_SHARDS, PER_SYMBOL, Settings
from cluster.stage import depose
from shards.errors import CurbError, InputError

# Commands of one shard that Redis may hold for an archive that is not keeping up.
_MAX_UNARCHIVED: Final = 5_000_000


def open_cluster(folder: Folder, links: Sequence[Link], settings: Settings) -> Layout:
    """Safe to run again from the start, wherever it was cut short."""
    identity = folder.identity()
    for server, link in enumerate(links):
        _claim(link, server, folder, identity, settings)
    data = links[0].call("GET", LAYOUT)
    old = None if data is None else decode_layout(data, links[0].name)
    if old is not None and len(old.servers) != len(links):
        raise InputError(f"this cluster has {len(old.servers)} Redis servers: give them all")
    layout = wanted_layout(links[0], identity, old, settings)
    if old is None:
        links[0].call("UNLINK", places_key(0))
        places.pin(links[0], layout)
    elif (layout.shards, layout.pins) != (old.shards, old.pins):
        log("info", "resharding", shards=layout.shards, were=old.shards)
        with closing(Archiver(folder, links, old, settings)) as archiver:
            layout = reshard(links, old, layout, archiver)
    links[0].call("SET", LAYOUT, msgspec.json.encode(layout))
    if not identity.founded:
        folder.save(msgspec.structs.replace(identity, founded=True))
    if layout.past:
        forget_generation(links, layout.generation - 1)
    for shard in range(layout.shards):
        for kind in STAGES:
            depose(links[layout.server_of(shard)], layout.stream(shard, kind))
    # Check the files before taking commands. A full disk is reported, and waited out, later on.
    with closing(Archiver(folder, links, layout, settings)) as archiver, suppress(OSError):
        archiver.drain()
    limits = ("max_lag", settings.max_lag, "max_unarchived", _MAX_UNARCHIVED)
    for link in links:
        link.call("HSET", GATE, "generation", layout.generation, *limits)
    return layout


def wanted_layout(link: Link, identity: Identity, old: Layout | None, settings: Settings) -> Layout:
    pins, asked = tuple(dict.fromkeys(settings.pins)), settings.shards
    if asked is None:
        asked = DEFAULT_SHARDS if old is None else PER_SYMBOL if old.per_symbol else old.shards
        pins = pins or (old.pins if old else ())
    if isinstance(asked, int):
        shards = asked
        if len(pins) >= shards:
            raise InputError(f"{len(pins)} pinned symbols need --shards {len(pins) + 1} or more")
    else:
        symbols = {command[2] for command in settings.symbols}
        symbols.update(places.all_places(link, old.generation) if old else ())
        if len(symbols) > MAX_SHARDS and not (old and old.per_symbol):
            raise InputError(f"--shards {PER_SYMBOL} takes at most {MAX_SHARDS} symbols")
        shards, pins = min(max(len(symbols), 1), MAX_SHARDS), ()
    return Layout(
        cluster=identity.cluster,
        clock=identity.clock,
        fsync=settings.sync,
        servers=tuple(map(public_url, settings.redis)) or ("",),
        shards=shards,
        per_symbol=asked == PER_SYMBOL,
        pins=pins,
        feeds=settings.feeds,
        past=old.past if old else (),
    )


def _claim(link: Link, server: int, folder: Folder, identity: Identity, settings: Settings) -> None:
    cluster, place = link.call("HMGET", GATE, "cluster", "server")
    if cluster is None and identity.founded:
        where = folder.store if identity.embedded else link.name
        raise Damaged(f"{where} holds nothing of the cluster in {folder.path}")
    if cluster not in (None, identity.cluster.encode()):
        raise InputError(f"{link.name} belongs to the cluster of another data folder")
    if place is not None and int(place) != server:
        raise InputError(f"{link.name} was --redis number {int(place) + 1}: keep their order")
    link.call("HSET", GATE, "cluster", identity.cluster, "server", server)
    if not identity.embedded:
        _warn_of_lax_settings(link, settings.sync)


def _warn_of_lax_settings(link: Link, fsync: str) -> None:
    """An outside server is its owner's to set up, and may not even show its settings."""
    wanted = {"appendonly": "yes", "maxmemory-policy": "noeviction"}
    if fsync == "always":
        wanted["appendfsync"] = fsync
    for name, value in wanted.items():
        try:
            found = link.call("CONFIG", "GET", name)
        except Unreachable:
            raise
        except CurbError:
            return
        if found and found[1] != value.encode():
            log("warning", f"{link.name} can lose commands: set its {name} to {value}")
