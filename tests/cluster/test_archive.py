"""Archive files: a torn tail is repaired, and any other damage is refused by name."""

import pytest

from cluster import archive
from cluster.archive import Archive, Writer
from cluster.entries import Damaged, Entry, seal
from cluster.layout import JOURNAL, Stream

STREAM = Stream(0, 3, JOURNAL)


def entries(first, last):
    return [Entry(n, 1000 + n, seal(f"batch {n}")) for n in range(first, last + 1)]


def write(root, added, is_true=lambda entry: True):
    writer = Writer(Archive(root), STREAM, is_true)
    try:
        writer.append(added(writer.position) if callable(added) else added)
    finally:
        writer.close()
    return Archive(root).segments(STREAM)


def read(root, after, end):
    reader, found = Archive(root), []
    while after + len(found) < end:
        found += reader.read(STREAM, after + len(found))
    return found


@pytest.fixture
def small_files(monkeypatch):
    monkeypatch.setattr(archive, "SEGMENT_BYTES", 200)
    monkeypatch.setattr(archive, "READ_BYTES", 60)


def test_entries_are_read_from_any_position_across_files(tmp_path, small_files):
    assert len(write(tmp_path, entries(1, 30))) > 3

    for after in range(30):
        assert read(tmp_path, after, 30) == entries(after + 1, 30)


def test_a_tail_torn_at_any_byte_is_cut_off_and_written_again(tmp_path):
    [segment] = write(tmp_path, entries(1, 3))
    whole = segment.read_bytes()

    for torn in [
        *(whole[:size] for size in range(len(whole))),
        whole + bytes(99),
        whole + b"x" * 99,
    ]:
        segment.write_bytes(torn)
        write(tmp_path, lambda position: entries(position + 1, 3))
        assert segment.read_bytes() == whole


def test_a_changed_byte_before_the_last_entry_is_refused_by_name(tmp_path):
    [segment] = write(tmp_path, entries(1, 2))
    before_last = segment.stat().st_size
    write(tmp_path, entries(3, 3))
    whole = segment.read_bytes()

    for at in range(before_last):
        segment.write_bytes(whole[:at] + bytes([whole[at] ^ 0x40]) + whole[at + 1 :])
        with pytest.raises(Damaged, match=segment.name):
            read(tmp_path, 0, 3)
        with pytest.raises(Damaged, match=segment.name):
            write(tmp_path, [])
        assert segment.stat().st_size == len(whole)


def test_a_newer_format_is_refused(tmp_path):
    [segment] = write(tmp_path, entries(1, 2))
    segment.write_bytes(segment.read_bytes().replace(b"CURBLOG\x01", b"CURBLOG\x02"))

    with pytest.raises(Damaged, match="has format 2, and this Curb reads format 1"):
        read(tmp_path, 0, 2)


def test_a_missing_file_is_noticed(tmp_path, small_files):
    write(tmp_path, entries(1, 30))[1].unlink()

    with pytest.raises(Damaged, match="is missing"):
        read(tmp_path, 0, 30)
    with pytest.raises(Damaged, match="should follow on"):
        Archive(tmp_path).audit(STREAM)


def test_entries_that_redis_never_kept_are_set_aside(tmp_path, small_files):
    write(tmp_path, entries(1, 30))

    other = Entry(11, 5, seal("another batch"))
    write(tmp_path, [other], is_true=lambda entry: entry.position <= 10)

    assert read(tmp_path, 0, 11) == [*entries(1, 10), other]
    assert list(tmp_path.rglob("journal-*.before-*"))
