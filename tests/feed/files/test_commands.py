import pytest

from shards.commands import BUY, SELL, cancel, clock, order
from shards.errors import InputError
from shards.rulebook import named
from shards.times import DEFAULT_START, HOUR
from tests.feed.files.samples import SAMPLES, at, dollars, read

CLOCK = '{"cmd":"clock"}\n'


def clocks(*times):
    return "".join(f'{{"cmd":"clock","t":"{t}"}}\n' if t else CLOCK for t in times)


def test_every_command_gets_a_time_and_time_never_runs_back(tmp_path):
    text = clocks("", "09:00", "2024-03-25T11:00", "", "12:00", "2024-03-22T12:00")

    assert [command[1] for command in read(tmp_path, "commands", text)[0]] == [
        *(DEFAULT_START, DEFAULT_START, at("11:00"), at("11:00"), at("12:00"), at("12:00")),
    ]


def test_the_first_command_may_be_at_any_time(tmp_path):
    assert read(tmp_path, "commands", clocks("09:00"))[0] == [clock(DEFAULT_START - HOUR)]


def test_undated_times_are_on_the_day_of_the_start_given(tmp_path):
    found, _ = read(tmp_path, "commands", clocks("", "09:30"), now=at("04:00"))

    assert found == [clock(at("04:00")), clock(at("09:30"))]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (b'{"cmd":"clock"', "broken JSON: input data was truncated"),
        (b"buy 100, 10.00, now", "broken JSON"),
        (b'[{"cmd":"clock"}]', "one JSON object on a line"),
        (b'{"cmd":"dance"}', "unknown cmd 'dance'"),
        (b'{"cmd":"clock","when":1,"t":"15:00"}', "unknown field 'when'"),
        (b'{"cmd":"clock","t":"15:00","t":"16:00"}', "the field 't' is given twice"),
        (b'{"cmd":"clock","t" :"15:00","t" : "16:00"}', "the field 't' is given twice"),
        (b'{"cmd":"clock","t":"noon"}', "'noon' is not a time"),
        (b'{"cmd":"book","sym":"\xe9"}', "not UTF-8"),
        (b'{"cmd":"mwcb","level":1e99999999999999999999}', "out of range"),
        (b'{"cmd":' + b"[" * 30_000, "nested more than 8 deep"),
        (b'{"cmd":"' + "é".encode() * 40_000 + b'"}', "longer than 65,536 bytes"),
    ],
    ids=range(12),
)
def test_a_bad_line_is_reported_and_changes_nothing(tmp_path, line, cause):
    found, reports = read(tmp_path, "commands", b"\n" + line + b"\n" + CLOCK.encode())

    assert found == [clock(DEFAULT_START)]
    assert len(reports) == 1
    assert reports[0].startswith("2: ")
    assert cause in reports[0]


def test_json_is_read_exactly_and_in_any_letter_case(tmp_path):
    text = '{"Cmd":"ORDER","sym":"a","id":"[[[[[[[[[Id","side":" Buy","qty":1,"price":0.1003}'

    assert read(tmp_path, "commands", text)[0] == [
        order("a", "[[[[[[[[[Id", BUY, 1, 100_300, t=DEFAULT_START)
    ]


def test_a_table_has_the_same_fields(tmp_path):
    hidden = {"type": "non_displayed", "alo": True}

    assert read(tmp_path, "orders", SAMPLES["orders"])[0] == [
        order("BRK.B", "1", BUY, 1200, dollars("1410.25"), t=at("09:30:00.125"), **hidden),
        order("ABC", "2", SELL, 100, dollars("10.01"), t=at("09:31")),
        cancel("BRK.B", "1", t=at("13:05:07.5")),
    ]


def test_a_table_with_no_cmd_holds_orders(tmp_path):
    text = 'Symbol,ID,Side,Quantity,Price,Sessions,Notes\nA,b,Buy,5,1,"early, core",mine\n'

    assert read(tmp_path, "orders", text)[0] == [
        order("A", "b", BUY, 5, dollars("1"), t=DEFAULT_START, sessions=("early", "core"))
    ]


def test_a_quoted_cell_may_span_lines_but_a_stray_quote_loses_no_row_unreported(tmp_path):
    text = 'cmd,t,notes\nclock,11:00,"two\nlines"\nclock,"12:00\nclock,13:00\nclock,14:00,\n'

    found, reports = read(tmp_path, "orders", text, now=at("10:00"))

    assert found == [clock(at("11:00")), clock(at("14:00"))]
    assert reports == ["4: a quotation mark is never closed, so nothing was read until line 6"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("sym,id,side,qty,time_in_force\n", "1: the column 'time_in_force' is not a field"),
        (SAMPLES["quotes"], "it is a table, but no header has cmd"),
    ],
    ids=["unknown column", "quotes"],
)
def test_a_table_that_cannot_be_understood_runs_nothing(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, "orders", text)


def test_a_rulebook_file_is_found_beside_the_commands_and_travels_with_them(tmp_path):
    (tmp_path / "mine.toml").write_text(SAMPLES["rulebook"])
    (tmp_path / "bad.toml").write_text("[hours]\nlunch = 1")
    line = '{"cmd":"symbol","sym":"A","rulebook":"%s"}\n'

    (found,), reports = read(
        tmp_path, "commands", line % "mine.toml" + line % "bad.toml" + line % "x"
    )

    assert named(found[7]).early == 5 * HOUR
    assert "bad.toml: unknown key 'hours.lunch'" in reports[0]
    assert reports[1].startswith("3: unknown rulebook 'x'")
