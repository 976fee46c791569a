"""Reading a stream from any point, whether that is still in Redis or only in the archive."""

from collections.abc import Iterator
from functools import partial
from typing import Final

from cluster.archive import Archive
from cluster.connection import Connection, read_layout
from cluster.entries import Entry, entries_of, entry_id
from cluster.folder import Folder
from cluster.layout import ARCHIVE_QUESTIONS, JOURNAL, Layout, Stream
from cluster.link import patiently
from cluster.questions import ask

PAGE_ENTRIES: Final = 128
_ARCHIVE_WAIT_S: Final = 0.9


class History:
    def __init__(self, connection: Connection) -> None:
        self.layout = connection.layout()
        self.links = [connection.link(server) for server in range(len(self.layout.servers))]
        self.archive = Archive(Folder(connection.data).archive) if connection.data else None
        self._timeout = connection.timeout

    def close(self) -> None:
        for link in self.links:
            link.close()

    def refresh(self) -> Layout:
        self.layout = read_layout(self.links[0])
        return self.layout

    def ends(self) -> list[tuple[int, ...]]:
        """For each generation, how many entries each shard has worked through."""
        return patiently(self._ends, self._timeout)

    def _ends(self) -> list[tuple[int, ...]]:
        while True:
            layout = self.layout
            present = tuple(
                int(self.links[layout.server_of(shard)].call("HGET", state, "position") or 0)
                for shard in range(layout.shards)
                for state in [layout.stream(shard, JOURNAL).state]
            )
            if self.refresh().generation == layout.generation:
                return [*layout.past, present]

    def read(self, stream: Stream, after: int) -> list[Entry]:
        """Some of the entries that follow `after`, of which there must be one."""
        link = self.links[self.layout.server_of(stream.shard)]
        rows = link.call("XRANGE", stream.key, entry_id(after + 1), "+", "COUNT", PAGE_ENTRIES)
        entries = entries_of(rows)
        if entries and entries[0].position == after + 1:
            return entries
        if self.archive is not None:
            return self.archive.read(stream, after)
        whom = "`curb up`, which has the archive,"
        rows = ask(self.links[0], ARCHIVE_QUESTIONS, (*stream, after), whom, _ARCHIVE_WAIT_S)
        return [Entry(*row) for row in rows]

    def entries(self, stream: Stream, after: int, end: int) -> Iterator[Entry]:
        while after < end:
            page = patiently(partial(self.read, stream, after), self._timeout)[: end - after]
            yield from page
            after += len(page)
