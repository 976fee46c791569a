"""The reader of every table: finds the header and the delimiter, and gives columns by name."""

import csv
import difflib
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import chain
from operator import itemgetter
from typing import Final, NamedTuple, TypeVar

from feed.files.numbers import Numbers
from feed.files.text import TOO_LONG, Source, too_long
from shards.errors import InputError
from shards.limits import MAX_LINE_BYTES

T = TypeVar("T")
Row = Sequence[str]

DELIMITERS: Final = ",|;\t"
MAX_TITLE_LINES: Final = 50
MAX_HEADER_LENGTH: Final = 4096
_ASIDE: Final = re.compile(r"|index|unnamed\d+|(note|comment|remark)s?")
_BLANK: Final = DELIMITERS + ' "\xa0\0'


class Layout(NamedTuple):
    """A kind of table. Each column has the headings that it may go by, the best first."""

    what: str
    columns: Mapping[str, tuple[str, ...]]
    required: tuple[str, ...]
    trailer: str = ""  # a pattern for how the publisher's last line begins


class Header(NamedTuple):
    layout: Layout
    delimiter: str
    headings: list[str]
    places: list[int]  # of each of the layout's columns, or -1


@lru_cache(maxsize=256)  # each title line is tried against every heading of every layout
def heading_key(heading: str) -> str:
    """`Bid_Price`, `bid price` and `BIDPRICE` are one heading."""
    return re.sub(r"[\W_]", "", heading.lower())


def is_blank(line: str) -> bool:
    return not line.strip(_BLANK)


def split(line: str, delimiter: str) -> list[str]:
    """The cells of one line, or none if its quotes do not close."""
    if '"' not in line:
        return line.split(delimiter)
    if line.count('"') % 2:
        return []
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []


def match_header(line: str, layout: Layout) -> Header | None:
    """The line as this layout's header, if it has the required columns."""
    best = _closest_header(line, layout)
    return None if _missing(best) else best


def _closest_header(line: str, layout: Layout) -> Header:
    headers = []
    for delimiter in DELIMITERS:
        headings = [cell.strip() for cell in split(line[:MAX_HEADER_LENGTH], delimiter)]
        keys = [heading_key(heading) for heading in headings]
        places = [
            next((keys.index(key) for key in map(heading_key, names) if key in keys), -1)
            for names in layout.columns.values()
        ]
        headers.append(Header(layout, delimiter, headings, places))
    return min(headers, key=lambda header: header.places.count(-1))


def _missing(header: Header) -> list[str]:
    places = dict(zip(header.layout.columns, header.places, strict=True))
    return [column for column in header.layout.required if places[column] < 0]


class Lines:
    """A source's lines, with a look at the first few to tell what kind of file it is."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self._blocks = source.blocks()
        self._seen: list[str] = []

    def opening(self) -> Iterator[tuple[int, str]]:
        """The first lines that are not blank, numbered, and still there to be read."""
        number = shown = 0
        while shown < MAX_TITLE_LINES and number < MAX_LINE_BYTES:
            if number == len(self._seen):
                self._seen += next(self._blocks, [])
                if number == len(self._seen):
                    return
            number += 1
            if not is_blank(self._seen[number - 1]):
                shown += 1
                yield number, self._seen[number - 1]

    def after(self, number: int) -> Iterator[list[str]]:
        seen, self._seen = self._seen[number:], []
        return chain([seen], self._blocks)


class Table:
    """The rows under a header. A bad row is reported with its place, and the others are read."""

    def __init__(self, lines: Lines, header: Header, header_line: int) -> None:
        self.source = lines.source
        self.header = header
        self.numbers = Numbers(header.delimiter)
        self.line = header_line  # the number of the line last read
        self._text = ""
        self._lines = lines
        self._keys = [heading_key(heading) for heading in header.headings]
        self._trailer = re.compile(rf'[\s"]*+(?:{header.layout.trailer or "(?!)"})', re.IGNORECASE)
        self._unclosed = ""  # the start of a row that has a line end inside quotes
        self._unclosed_line = 0
        self._has_short_rows = False
        places = dict(zip(header.layout.columns, header.places, strict=True))
        self._least_cells = max(places[column] for column in header.layout.required) + 1
        self._present = {column for column, place in places.items() if place >= 0}
        for place in header.places:
            if place >= 0 and self._keys.count(self._keys[place]) > 1:
                heading = header.headings[place]
                raise InputError(f"{self.source.name}:{header_line}: two columns are {heading!r}")

    @classmethod
    def find(cls, lines: Lines, layout: Layout) -> "Table":
        """Pass over any title, to the first line that has the layout's required columns."""
        closest = None
        for number, line in lines.opening():
            header = _closest_header(line, layout)
            if not _missing(header):
                return cls(lines, header, number)
            if closest is None or len(_missing(header)) < len(_missing(closest)):
                closest = header
        if closest is None:
            raise InputError(f"{lines.source.name}: it is empty")
        wanted = ", ".join(" or ".join(layout.columns[name][:2]) for name in _missing(closest))
        raise InputError(f"{lines.source.name}: not {layout.what}: no header has {wanted}")

    def has(self, column: str) -> bool:
        return column in self._present

    def unknown_headings(self) -> list[str]:
        """The columns that are not read, but for notes and an index that pandas added."""
        return [
            heading
            for place, heading in enumerate(self.header.headings)
            if place not in self.header.places and not _ASIDE.fullmatch(self._keys[place])
        ]

    def refuse_near_misses(self) -> None:
        """Other columns are passed over, but a misspelt one would lose a setting unnoticed."""
        columns = self.header.layout.columns
        absent = {heading_key(name): name for name in columns if not self.has(name)}
        for heading in self.unknown_headings():
            for key in difflib.get_close_matches(heading_key(heading)[:40], absent, 1, 0.8):
                place = f"{self.source.name}:{self.line}"
                raise InputError(f"{place}: is the column {heading[:40]!r} meant as {absent[key]}?")

    def read(self, convert: Callable[[Row], T | None]) -> Iterator[T]:
        return chain.from_iterable(self.batches(convert))

    def batches(self, convert: Callable[[Row], T | None]) -> Iterator[list[T]]:
        """What `convert` makes of each row: the layout's columns in order, with no spaces around.

        A column that the file lacks is empty. `convert` gives None to pass over a row.
        """
        delimiter, width = self.header.delimiter, len(self.header.headings)
        pick = itemgetter(*self.header.places, -1)
        for block in self._lines.after(self.line):
            batch: list[T] = []
            for line in block:
                self.line += 1
                self._text = line
                try:
                    cells = line.split(delimiter)
                    if len(cells) != width or '"' in line or self._unclosed or too_long(line):
                        cells = self._untidy_cells(line)
                    if not cells or (not cells[0].strip() and is_blank(line)):
                        continue
                    cells.append("")
                    row = pick(cells)
                    if " " in line or "\t" in line or not line.isascii():
                        row = [cell.strip() for cell in row]
                    item = convert(row)
                    if item is not None:
                        batch.append(item)
                except InputError as error:
                    if not self.is_furniture():
                        self.source.bad_line(self.line, error)
            if batch:
                yield batch
        if self._unclosed:
            self._drop_unclosed()

    def _untidy_cells(self, line: str) -> list[str]:
        """The cells of a quoted, short or long line; none if it is not a row, or not yet."""
        delimiter, width = self.header.delimiter, len(self.header.headings)
        if too_long(line):
            raise InputError(TOO_LONG)
        if self._unclosed:
            if len(split(line, delimiter)) >= width or too_long(self._unclosed):
                self._drop_unclosed()  # a stray quote must not swallow the rows after it
            else:
                line, self._unclosed = f"{self._unclosed}\n{line}", ""
        if is_blank(line):
            return []
        cells = split(line, delimiter)
        if not cells:
            cells = line.split(delimiter)
            # Publishers who use pipes quote nothing, and a company's name may hold one mark.
            whole = delimiter == "|" and len(cells) >= width
            if not whole and any(cell.lstrip().startswith('"') for cell in cells):
                if "\n" not in line:
                    self._unclosed_line = self.line
                self._unclosed = line
                return []
        # Some programs leave out a row's last empty cells, but a download can stop in mid-row too.
        published = self.header.layout.trailer
        cut = bool(published) and self.source.ends_mid_line and not self._has_short_rows
        if len(cells) < (width if cut else self._least_cells) or "".join(cells[width:]).strip():
            raise InputError(f"the header has {width} cells, but this row has {len(cells)}")
        self._has_short_rows |= len(cells) < width
        return cells + [""] * (width - len(cells))

    def _drop_unclosed(self) -> None:
        resumes = self._unclosed_line + self._unclosed.count("\n") + 1
        lost = f", so nothing was read until line {resumes}" if "\n" in self._unclosed else ""
        self.source.bad_line(self._unclosed_line, f"a quotation mark is never closed{lost}")
        self._unclosed = ""

    def is_furniture(self) -> bool:
        """Whether this line is the publisher's trailer, or the header again in a joined file."""
        keys = [heading_key(cell) for cell in split(self._text, self.header.delimiter)]
        return keys == self._keys or self._trailer.match(self._text) is not None
