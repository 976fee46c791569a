"""A file's lines, however it was packed, encoded and ended. The one place that reads input."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Final

from shards.errors import InputError
from shards.limits import MAX_LINE_BYTES

BLOCK_BYTES: Final = 1 << 16
TOO_LONG: Final = f"the line is longer than {MAX_LINE_BYTES:,} bytes"
NOT_UTF8: Final = r"[\udc80-\udcff]"  # a pattern for the bytes that could not be decoded

_MAGIC_BYTES: Final = 4
_MARKS: Final = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_UNREADABLE: Final = {
    b"\xd0\xcf\x11\xe0": "an Excel workbook: save it as CSV",
    b"PAR1": "a Parquet file: save it as CSV",
    b"7z\xbc\xaf": "a 7-Zip archive: unpack it",
    b"\x28\xb5\x2f\xfd": "packed with zstd: pipe it through `zstd -dc`",
}
_DAMAGE: Final = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


def complain(message: str) -> None:
    print(f"curb: {message}", file=sys.stderr, flush=True)


def too_long(line: str) -> bool:
    if len(line) * 4 <= MAX_LINE_BYTES:
        return False
    return len(line.encode(errors="replace")) > MAX_LINE_BYTES


class Source:
    """A file to read, or standard input for `-`, with a count of its bad lines.

    `report` is told of each bad line, with its place. `on_read` is told of each number of
    bytes taken from the file as it is stored, for a progress bar.
    """

    def __init__(
        self,
        path: str | Path,
        *,
        report: Callable[[str], None] = complain,
        on_read: Callable[[int], object] = lambda size: None,
    ) -> None:
        self.path = None if str(path) == "-" else Path(path)
        self.name = "standard input" if self.path is None else str(path)
        self.report = report
        self.on_read = on_read
        self.bad_lines = 0
        self.ends_mid_line = False
        if self.path is not None and (self.path.is_dir() or not self.path.exists()):
            cause = "it is a folder, not a file" if self.path.is_dir() else "no such file"
            raise InputError(f"{self.name}: {cause}")

    def size(self) -> int:
        """Its bytes as stored, or 0 for a pipe."""
        return 0 if self.path is None else self.path.stat().st_size

    def bad_line(self, number: int, cause: object) -> None:
        self.bad_lines += 1
        self.report(f"{self.name}:{number}: {cause}")

    def blocks(self) -> Iterator[list[str]]:
        """Its lines without their ends, as many at a time as can be read without waiting.

        A byte that is not UTF-8 comes as a lone surrogate, so that a company's name in an old
        code page harms nothing. A line past the limit is cut short, but is still `too_long`.
        """
        rest = ""
        for text in self._texts():
            lines = (rest + text).split("\n")
            rest = lines.pop()[: MAX_LINE_BYTES + 1]
            if lines:
                yield lines
        if rest := rest.rstrip("\x1a"):  # DOS ended a file so
            self.ends_mid_line = True
            yield [rest]

    def _texts(self) -> Iterator[str]:
        try:
            with ExitStack() as stack:
                stream = _Stream(self._unpacked(stack))
                encoding = _encoding(stream.head)
                errors = "surrogateescape" if encoding == "utf-8" else "strict"
                decoder = codecs.getincrementaldecoder(encoding)(errors)
                after_return = False
                while data := stream.read(BLOCK_BYTES):
                    if text := decoder.decode(data):
                        split_line_end = after_return and text[0] == "\n"
                        after_return = text[-1] == "\r"
                        yield _plain(text[1:] if split_line_end else text)
                yield decoder.decode(b"", True)
        except UnicodeError as error:
            raise InputError(f"{self.name}: it is not text: {error}") from None
        except _DAMAGE as error:
            cause = getattr(error, "strerror", None) or f"it is damaged or cut short: {error}"
            raise InputError(f"{self.name}: {cause}") from None

    def _unpacked(self, stack: ExitStack) -> Any:
        """Packing is known by the first bytes, not by the name, so it works on a pipe too."""
        # Not sys.stdin: Python aborts at exit if another thread is still waiting on that.
        opened = os.fdopen(0, "rb", closefd=False) if self.path is None else self.path.open("rb")
        file = stack.enter_context(opened)
        stored: Any = _Stream(file, self.on_read)
        head: bytes = stored.head
        if head.startswith(b"\x1f\x8b"):
            return gzip.GzipFile(fileobj=stored)
        if head.startswith(b"BZh") and head[3:4].isdigit():
            return bz2.BZ2File(stored)
        if head == b"\xfd7zX":
            return lzma.LZMAFile(stored)
        if head == b"PK\x03\x04":
            return stack.enter_context(self._only_member(file))
        if head in _UNREADABLE:
            raise InputError(f"{self.name}: it is {_UNREADABLE[head]}")
        return stored

    def _only_member(self, file: Any) -> Any:
        if not file.seekable():
            raise InputError(f"{self.name}: a zip archive cannot be read from a pipe")
        try:
            archive = zipfile.ZipFile(file)
            names = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
            if "[Content_Types].xml" in names or "mimetype" in names:
                raise InputError("it is a workbook: save it as CSV")
            names = [name for name in names if not name.endswith("/")]
            if len(names) != 1:
                raise InputError(f"it holds {len(names)} files: unpack the one to read")
            return archive.open(names[0])
        except (RuntimeError, ValueError) as error:  # a password, or a method that Python lacks
            raise InputError(f"{self.name}: {error}") from None


class _Stream(io.RawIOBase):
    """Shows its first bytes without using them up, and never waits for more than one byte."""

    def __init__(self, file: Any, on_read: Callable[[int], object] = lambda size: None) -> None:
        self._file = file
        self._on_read = on_read
        self.head = b""
        while len(self.head) < _MAGIC_BYTES and (more := file.read1(_MAGIC_BYTES - len(self.head))):
            self.head += more
        self._unread = self.head

    def read(self, size: int = BLOCK_BYTES) -> bytes:
        if self._unread:
            data, self._unread = self._unread[:size], self._unread[size:]
        else:
            data = self._file.read1(size)
        self._on_read(len(data))
        return data

    read1 = read


def _encoding(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows in the zero half of each ASCII character.
    zeros = [byte == 0 for byte in head]
    if zeros == [False, True, False, True]:
        return "utf-16-le"
    return "utf-16-be" if zeros == [True, False, True, False] else "utf-8"


def _plain(text: str) -> str:
    """One kind of line end, and no byte-order mark: files that were joined have several."""
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", "")
