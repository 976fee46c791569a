"""Keeps Redis small: copies journals and events to the archive, then trims what is safe."""

import shutil
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from typing import Final

from cluster import scripts
from cluster.archive import Archive, Writer
from cluster.entries import Entry, check_entry, entries_of, entry_id, open_entry
from cluster.folder import Folder
from cluster.layout import ARCHIVE_QUESTIONS, EVENTS, FEED, GATE, JOURNAL, Layout, Stream
from cluster.link import Link, Unreachable
from cluster.logs import log
from cluster.questions import answer
from cluster.settings import Settings
from shards import codec, events

_ROUND_MS: Final = 250
_PAGE_ENTRIES: Final = 256
_ENTRY_OVERHEAD_BYTES: Final = 64
_DISK_RESERVE_BYTES: Final = 64 << 20
_THROWAWAY_SEGMENTS: Final = 16
# How a packed `fault` event begins: most batches can be passed over without unpacking them.
_FAULT_MARK: Final = codec.pack([(events.FAULT, "", 0, 0, *events.FIELDS["fault"])])[1:3]


class _Copy:
    """One stream's way into the archive."""

    def __init__(self, link: Link, archive: Archive, stream: Stream) -> None:
        self.link = link
        self.stream = stream
        self.writer = Writer(archive, stream, self._is_true)
        self._pages: deque[tuple[int, int]] = deque()  # last position and size, still in Redis
        self._held_bytes = 0
        self._trimmable = self._trimmed = 0

    def _is_true(self, entry: Entry) -> bool:
        found = self._read(entry.position, "+", 1)
        return any(kept == entry or kept.position > entry.position for kept in found)

    def _read(self, first: int, last: str, count: int) -> list[Entry]:
        """Damage must not be copied, nor taken for a reason to cut good entries off a file."""
        key = self.stream.key
        entries = entries_of(self.link.call("XRANGE", key, entry_id(first), last, "COUNT", count))
        for entry in entries:
            check_entry(entry, key)
        return entries

    def catch_up(self, end: int) -> None:
        while self.writer.position < end:
            entries = self._read(self.writer.position + 1, entry_id(end), _PAGE_ENTRIES)
            if not entries:
                raise Unreachable(f"{self.stream.key} has lost entries since it was last read")
            self.writer.append(entries)
            size = sum(len(entry.data) + _ENTRY_OVERHEAD_BYTES for entry in entries)
            self._pages.append((self.writer.position, size))
            self._held_bytes += size
            if self.stream.kind == EVENTS:
                self._log_faults(entries)

    def trim(self, keep_bytes: int, needed_from: int) -> bool:
        """Leave the newest entries for readers who are a little behind, and always the last one."""
        if self._held_bytes >= 2 * keep_bytes:
            while self._held_bytes > keep_bytes:
                self._trimmable, size = self._pages.popleft()
                self._held_bytes -= size
        first_kept = min(self._trimmable, needed_from)
        if first_kept <= self._trimmed:
            return False
        self.writer.sync()
        self.link.call("XTRIM", self.stream.key, "MINID", entry_id(first_kept))
        self._trimmed = first_kept
        return True

    def _log_faults(self, entries: list[Entry]) -> None:
        for entry in entries:
            if _FAULT_MARK in entry.data:
                for event in codec.unpack(open_entry(entry, self.stream.key).payload):
                    if event[0] == events.FAULT:
                        where = {"shard": self.stream.shard, "sym": event[1]}
                        log("error", "a book raised an error and is halted", **where, text=event[4])


class Archiver:
    def __init__(
        self, folder: Folder, links: Sequence[Link], layout: Layout, settings: Settings
    ) -> None:
        self._folder = folder
        self._archive = Archive(folder.archive)
        self._links = links
        self._layout = layout
        self._settings = settings
        self._copies: dict[Stream, _Copy] = {}
        self._feed_trimmed: dict[int, int] = {}
        self._answered = b"0"
        self._trouble = self._refusal = ""

    def close(self) -> None:
        while self._copies:
            with suppress(OSError):  # what was not synced is still in Redis
                self._copies.popitem()[1].writer.close()

    def drain(self) -> None:
        """Copy and sync everything that the shards have worked through."""
        for shard in range(self._layout.shards):
            self._archive_shard(shard)
        for copy in self._copies.values():
            copy.writer.sync()

    def work_a_round(self) -> None:
        """A server that is down, or a full disk, is tried again in the next round."""
        self._trouble = ""
        for server in range(len(self._links)):
            try:
                for shard in self._layout.shards_on(server):
                    self._archive_shard(shard)
            except Unreachable:
                self.close()  # the server may come back with less than the files have
            except OSError as error:
                self.close()
                self._trouble = f"cannot write the archive in {self._folder.path}: {error.strerror}"
        self._guard_disk()
        first = self._links[0]
        found = first.call(
            "XREAD", "BLOCK", _ROUND_MS, "STREAMS", ARCHIVE_QUESTIONS, self._answered
        )
        for _, rows in found or ():
            self._answered = answer(first, rows, self._read_for_another)

    def _read_for_another(self, generation: int, shard: int, kind: str, after: int) -> list[Entry]:
        stream = Stream(int(generation), int(shard), JOURNAL if kind == JOURNAL else EVENTS)
        return self._archive.read(stream, after)

    def _archive_shard(self, shard: int) -> None:
        link = self._links[self._layout.server_of(shard)]
        feed, journal = self._layout.stream(shard, FEED), self._layout.stream(shard, JOURNAL)
        states = link.call_all(
            [
                ("HMGET", journal.state, "position", "snapshot", "done"),
                ("HMGET", feed.state, "snapshot"),
            ]
        )
        end, saved, done, feed_saved = (int(field or 0) for state in states for field in state)
        for stream, needed_from in ((journal, saved), (journal.downstream, end)):
            if stream not in self._copies:
                self._copies[stream] = _Copy(link, self._archive, stream)
            copy = self._copies[stream]
            copy.catch_up(end)
            if copy.trim(self._settings.keep_bytes, needed_from):
                link.call("HSET", journal.state, "archived", done)
                if self._settings.data is None:
                    for segment in self._archive.segments(stream)[:-_THROWAWAY_SEGMENTS]:
                        segment.unlink()
        if feed_saved > self._feed_trimmed.get(shard, 0):
            link.call("XTRIM", feed.key, "MINID", entry_id(feed_saved))
            self._feed_trimmed[shard] = feed_saved

    def _guard_disk(self) -> None:
        """Refuse commands while there is still room to finish those already taken."""
        disk = shutil.disk_usage(self._folder.path)
        refusal = self._trouble
        if disk.free < min(_DISK_RESERVE_BYTES, disk.total // 4):
            refusal = f"the disk that holds {self._folder.path} is full"
        if refusal and not self._refusal:
            log("error", "commands are refused", reason=refusal)
        elif self._refusal and not refusal:
            log("warning", "commands are taken again")
        self._refusal = refusal
        for link in self._links:
            with suppress(Unreachable):
                link.run(scripts.NOTE, GATE, "refusal", refusal)
