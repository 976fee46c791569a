import gzip
import io
import zipfile

import pytest

from feed.files.text import BLOCK_BYTES, Source
from shards.errors import InputError
from shards.limits import MAX_LINE_BYTES


def lines(tmp_path, data, **options):
    (tmp_path / "file").write_bytes(data)
    return [line for block in Source(tmp_path / "file", **options).blocks() for line in block]


def archive(*names):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as opened:
        for name in names:
            opened.writestr(name, "x")
    return packed.getvalue()


@pytest.mark.parametrize("length", range(BLOCK_BYTES - 8, BLOCK_BYTES - 1))
def test_a_line_end_or_a_character_may_straddle_two_reads(tmp_path, length):
    data = f"abc\r\n{'x' * length}\r\né\r\n".encode()

    assert lines(tmp_path, data) == ["abc", "x" * length, "é"]


def test_an_endless_line_is_not_kept_whole(tmp_path):
    endless, after = lines(tmp_path, gzip.compress(b"x" * 20_000_000 + b"\nafter"))

    assert MAX_LINE_BYTES < len(endless) <= MAX_LINE_BYTES + BLOCK_BYTES + 1
    assert after == "after"


def test_progress_counts_the_bytes_as_stored(tmp_path):
    packed, sizes = gzip.compress(b"line\n" * 100_000), []

    lines(tmp_path, packed, on_read=sizes.append)

    assert sum(sizes) == len(packed)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (gzip.compress(b"line\n" * 1000)[:-10], "damaged or cut short"),
        (b"\x1f\x8b not gzip after all", "damaged or cut short"),
        ("line".encode("utf-16")[:-1], "not text"),
        (archive("[Content_Types].xml", "xl/workbook.xml"), "save it as CSV"),
        (archive("a.csv", "b.csv"), "holds 2 files"),
        (b"PAR1....", "Parquet"),
    ],
    ids=["cut gzip", "bad gzip", "cut UTF-16", "xlsx", "zip of two", "parquet"],
)
def test_a_file_that_cannot_be_read_says_why(tmp_path, data, cause):
    with pytest.raises(InputError, match=f"file: .*{cause}"):
        lines(tmp_path, data)


def test_a_missing_file_or_a_folder_is_refused_before_any_work(tmp_path):
    with pytest.raises(InputError, match="absent: no such file"):
        Source(tmp_path / "absent")
    with pytest.raises(InputError, match="folder"):
        Source(tmp_path)
