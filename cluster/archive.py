"""The files that journals and events move to before Redis drops them. See docs/formats.md."""

import bisect
import os
import re
import shutil
import struct
import time
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO, Final

from cluster.entries import Damaged, Entry, is_intact
from cluster.folder import sync_folder
from cluster.layout import FORMAT, Stream, check_format
from cluster.logs import log

SEGMENT_BYTES: Final = 16 << 20
READ_BYTES: Final = 1 << 20

_MAGIC: Final = b"CURBLOG"
_START: Final = _MAGIC + bytes([FORMAT])
_FRAME: Final = struct.Struct("<QQI")  # position, stamp, size; then a checksum of these, then data
_HEAD_BYTES: Final = _FRAME.size + 4
_POSITION: Final = re.compile(rb"(?=(?!\0{5}).{5}\0{3})", re.DOTALL)  # where a frame could begin


def _checked(fields: bytes) -> bytes:
    return fields + zlib.crc32(fields).to_bytes(4, "little")


def _head(entry: Entry) -> bytes:
    return _checked(_FRAME.pack(entry.position, entry.stamp, len(entry.data)))


def _first_position(segment: Path) -> int:
    return int(segment.stem.rpartition("-")[2])


def _frames(segment: Path, offset: int = 0, position: int = 0) -> Iterator[tuple[Entry, int]]:
    """Each entry with the offset of its end. A torn tail ends them; any other damage is refused."""
    with segment.open("rb") as file:
        start = file.read(len(_START))
        if len(start) < len(_START):
            return
        if not start.startswith(_MAGIC):
            raise Damaged(f"{segment} is damaged: it does not begin as an archive file does")
        check_format(start[-1], segment)
        offset, position = offset or len(_START), position or _first_position(segment)
        length = os.fstat(file.fileno()).st_size  # the file may be growing
        file.seek(offset)
        while offset + _HEAD_BYTES <= length:
            head = file.read(_HEAD_BYTES)
            _, stamp, size = _FRAME.unpack_from(head)
            entry = Entry(position, stamp, file.read(min(size, length - offset - _HEAD_BYTES)))
            if head != _head(entry) or not is_intact(entry.data):
                file.seek(offset + 1)
                if _has_frame(file.read(length - offset - 1)):
                    raise Damaged(f"{segment} is damaged at byte {offset}, in entry {position}")
                return
            offset += _HEAD_BYTES + size
            position += 1
            yield entry, offset


def _has_frame(data: bytes) -> bool:
    heads = (
        data[found.start() : found.start() + _HEAD_BYTES] for found in _POSITION.finditer(data)
    )
    return any(head == _checked(head[: _FRAME.size]) for head in heads)


class Archive:
    def __init__(self, root: Path) -> None:
        self.root = root
        # Where the last read of each stream stopped, since the next usually goes on from there.
        self._bookmarks: dict[Stream, tuple[Path, int, int]] = {}

    def folder(self, stream: Stream) -> Path:
        return self.root / f"generation-{stream.generation}" / f"shard-{stream.shard}"

    def segments(self, stream: Stream) -> list[Path]:
        return sorted(self.folder(stream).glob(f"{stream.kind}-{'[0-9]' * 15}.log"))

    def read(self, stream: Stream, after: int) -> list[Entry]:
        """About a megabyte of the entries that follow `after`, of which there must be one."""
        segments = self.segments(stream)
        index = bisect.bisect(segments, after + 1, key=_first_position) - 1
        if index < 0:
            raise Damaged(f"{self.folder(stream)} lacks entry {after + 1} of its {stream.kind}")
        segment = segments[index]
        marked, offset, position = self._bookmarks.get(stream, (None, 0, 0))
        if marked != segment or position > after + 1:
            offset = position = 0
        entries: list[Entry] = []
        size = 0
        for entry, end in _frames(segment, offset, position):
            if entry.position > after:
                entries.append(entry)
                self._bookmarks[stream] = (segment, end, entry.position + 1)
                size += _HEAD_BYTES + len(entry.data)
                if size >= READ_BYTES:
                    break
        if not entries:
            raise Damaged(f"{segment} is damaged or cut short: entry {after + 1} is missing")
        return entries

    def audit(self, stream: Stream) -> None:
        """Read every file of a stream, also those whose entries Redis still has."""
        expected = 1
        for segment in self.segments(stream):
            if _first_position(segment) != expected:
                raise Damaged(f"{segment} should follow on from entry {expected - 1}, but does not")
            expected += sum(1 for _ in _frames(segment))


class Writer:
    """Appends one stream's entries. Only the `curb up` that holds the folder's lock has one."""

    def __init__(self, archive: Archive, stream: Stream, is_true: Callable[[Entry], bool]) -> None:
        """Cut off a torn tail, and any last entries that `is_true` says Redis never kept."""
        self._archive = archive
        self._stream = stream
        self._file: BinaryIO | None = None
        self.position = 0
        for segment in reversed(archive.segments(stream)):
            frames = list(_frames(segment))
            found = len(frames)
            while frames and not is_true(frames[-1][0]):
                frames.pop()
            if len(frames) < found:
                _set_aside(segment, found - len(frames))
            _cut(segment, frames[-1][1] if frames else 0)
            if frames:
                self.position = frames[-1][0].position
                self._file = segment.open("ab")
                break

    def append(self, entries: list[Entry]) -> None:
        for entry in entries:
            if entry.position != self.position + 1:
                raise Damaged(
                    f"{self._archive.folder(self._stream)} lacks entry {self.position + 1} of its "
                    f"{self._stream.kind}, which Redis no longer has: restore the folder"
                )
            file = self._file
            if file is None or file.tell() >= SEGMENT_BYTES:
                file = self._begin_segment(entry.position)
            file.write(_head(entry))
            file.write(entry.data)
            self.position = entry.position
        if self._file is not None:
            self._file.flush()

    def sync(self) -> None:
        if self._file is not None:
            self._file.flush()
            os.fsync(self._file.fileno())

    def close(self) -> None:
        file, self._file = self._file, None
        if file is not None:
            file.close()

    def _begin_segment(self, position: int) -> BinaryIO:
        self.sync()
        self.close()
        folder = self._archive.folder(self._stream)
        folder.mkdir(parents=True, exist_ok=True)
        self._file = (folder / f"{self._stream.kind}-{position:015}.log").open("wb")
        self._file.write(_START)
        for made in (folder, *folder.parents[:3]):
            sync_folder(made)
        return self._file


def _set_aside(segment: Path, entries: int) -> None:
    """As after a restore or a power cut. Clients may have seen them, so keep the evidence."""
    copy = shutil.copyfile(segment, segment.with_suffix(f".before-{time.time_ns()}"))
    log("error", "Redis lacks the archive's last entries", entries=entries, kept_in=str(copy))


def _cut(segment: Path, length: int) -> None:
    tail = segment.stat().st_size - length
    if tail:
        log("warning", "cut a torn tail off the archive", file=str(segment), bytes=tail)
    if length:
        os.truncate(segment, length)
    else:
        segment.unlink()
