"""What format 1 stored still opens, and means what it meant. Never write these files again."""

import json
from pathlib import Path

import msgspec
import pytest

from cluster.archive import Archive
from cluster.entries import open_entry
from cluster.layout import EVENTS, JOURNAL, Stream
from feed.handler import FeedHandler
from shards import codec, events
from shards.parsing import describe_command
from shards.shard import Shard
from shards.snapshots import Snapshot

STORED = Path(__file__).with_name("format-1")


@pytest.mark.parametrize(
    ("kind", "describe", "meaning"),
    [(JOURNAL, describe_command, "commands.jsonl"), (EVENTS, events.render, "events.jsonl")],
)
def test_an_archive_file_reads_as_it_was_written(kind, describe, meaning):
    (entry,) = Archive(STORED).read(Stream(0, 0, kind), 0)

    found = [describe(item) for item in codec.unpack(open_entry(entry, kind).payload)]

    assert found == [json.loads(line) for line in (STORED / meaning).read_text().splitlines()]


def test_snapshots_open_whole():
    stored = (STORED / "snapshots.msgpack").read_bytes()
    of_shard, of_feed = msgspec.msgpack.decode(stored, type=list[Snapshot])

    shard, feed = Shard.restore(of_shard), FeedHandler.restore(of_feed)

    assert events.render(shard.view("ABC")) == json.loads((STORED / "book.json").read_text())
    assert (shard.snapshot(), feed.snapshot()) == (of_shard, of_feed)
