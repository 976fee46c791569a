import csv
import gzip
import json

import pytest

from feed.files.events import event_writer
from shards import events
from shards.errors import InputError
from shards.times import DEFAULT_START


def written(path, *batch):
    with event_writer(path) as write:
        write(batch)
    data = path.read_bytes()
    return (gzip.decompress(data) if path.suffix == ".gz" else data).decode().splitlines()


def cancelled(id):
    return (events.CANCELLED, "ABC", 1, DEFAULT_START, "", id, 100, "requested")


def test_the_name_says_which_format(tmp_path):
    (line,) = written(tmp_path / "events.jsonl.gz", cancelled("b1"))
    (row,) = csv.DictReader(written(tmp_path / "events.CSV.gz", cancelled("b1")))

    shown = {key: str(value) for key, value in json.loads(line).items() if value is not None}
    assert {key: value for key, value in row.items() if value} == shown
    assert shown["id"] == "b1"


@pytest.mark.parametrize("id", ["=1+1", "+1", "-1", "@SUM(A1)", " =1", '=A1&",x"'])
def test_a_cell_never_becomes_a_formula(tmp_path, id):
    (row,) = csv.DictReader(written(tmp_path / "events.csv", cancelled(id)))

    assert row["id"] == "'" + id


def test_nor_does_part_of_one_where_cells_are_split_on_semicolons(tmp_path):
    (row,) = csv.reader(written(tmp_path / "events.csv", cancelled("a;=1+1"))[1:], delimiter=";")

    assert not [cell for cell in row if cell.startswith("=")]


def test_a_books_lists_are_json_in_one_cell(tmp_path):
    bids = [("", "b1", 100, 10_000_000, 0, 3)]
    book = (events.BOOK, "ABC", 1, DEFAULT_START, "core", 0, 0, bids, [], [])

    (row,) = csv.DictReader(written(tmp_path / "events.csv", book))

    assert json.loads(row["bids"]) == events.render(book)["bids"]


def test_a_place_that_cannot_be_written_is_bad_usage(tmp_path):
    with pytest.raises(InputError, match="absent"):
        written(tmp_path / "absent" / "events.csv")
