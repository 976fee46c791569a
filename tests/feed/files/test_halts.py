import csv

from feed.files.halts import read_halts
from feed.files.text import Source
from shards.commands import HALT, halt, resume
from tests.feed.files.samples import SAMPLES, at, read
from tests.program import shared

HEADER = "Halt Date,Halt Time,Symbol,Name,Exchange,Reason,Resume Date,NYSE Resume Time\n"


def test_a_halt_is_resumed_and_a_pause_carries_its_reopening_time(tmp_path):
    assert read(tmp_path, "halts", SAMPLES["halts"])[0] == [
        halt("BRK.B", t=at("09:45")),
        halt("ABC", "luld", t=at("13:05:07"), reopens=at("13:10:07")),
        resume("BRK.B", t=at("2024-03-26T09:50")),
    ]


def test_a_halt_under_way_at_the_start_begins_then(tmp_path):
    start, end = at("2024-03-26T04:00"), at("2024-03-26T09:00")

    assert read(tmp_path, "halts", SAMPLES["halts"], start=start, end=end)[0] == [
        halt("BRK.B", t=start)
    ]


def test_a_halt_with_no_end_lasts_until_the_next_one_ends(tmp_path):
    text = HEADER + (
        '03/04/2024,11:00:00,ABC,"Abc,\nInc",NYSE,News Released,2024-03-04,11:30:00\n'
        "03/04/2024,10:00:00,ABC,Abc,NYSE,News pending,See Subsequent Halt,See Subsequent Halt\n"
        "03/04/2024,10:00:00,GONE,Gone,NYSE,Merger Effective,,\n"
    )

    assert read(tmp_path, "halts", text, symbols=["abc"]) == (
        [
            halt("ABC", t=at("2024-03-04T10:00")),
            halt("ABC", t=at("2024-03-04T11:00")),
            resume("ABC", t=at("2024-03-04T11:30")),
        ],
        [],
    )
    assert read(tmp_path, "halts", text, start=at("09:30"))[0] == [halt("GONE", t=at("09:30"))]


def test_an_overnight_halt_is_listed_twice_but_happens_once(tmp_path):
    text = HEADER + (
        "03/25/2024,19:50:00,ABC,Abc,Nasdaq,News pending,2024-03-26,09:00:00\n"
        "03/25/2024,19:50:00,ABC,Abc,Nasdaq,News pending,,\n"
    )

    assert read(tmp_path, "halts", text)[0] == [
        halt("ABC", t=at("19:50")),
        resume("ABC", t=at("2024-03-26T09:00")),
    ]
    assert read(tmp_path, "halts", text, start=at("2024-03-27T04:00"))[0] == []


def test_one_date_with_the_day_first_settles_all_the_others(tmp_path):
    text = HEADER + "03/04/2024,10:00,A,,,,,\n25/03/2024,10:00,B,,,,,\n"

    assert read(tmp_path, "halts", text)[0] == [
        halt("B", t=at("10:00")),
        halt("A", t=at("2024-04-03T10:00")),
    ]


def test_a_halt_that_ends_before_it_begins_is_a_bad_line(tmp_path):
    text = HEADER + "03/25/2024,10:00,A,,,,2024-03-25,09:00\n"

    assert read(tmp_path, "halts", text) == ([], ["2: the halt ends before it begins"])


def test_each_halt_in_nyses_file_is_read():
    path = shared("data/halts/historical_trade_halts.csv")
    rows = list(csv.reader(path.read_text().splitlines()))[1:]
    source = Source(path)

    reasons = [command[3] for command in read_halts(source) if command[0] == HALT]

    assert len(reasons) == len({tuple(row[:3]) for row in rows})
    assert (reasons.count("luld"), source.bad_lines) == (8_333, 0)
