import pytest

from feed.files.symbols import read_symbols
from feed.files.text import Source
from shards.commands import symbol
from shards.errors import InputError
from tests.feed.files.samples import SAMPLES, at, dollars, read
from tests.program import shared


def test_a_table_of_settings(tmp_path):
    assert read(tmp_path, "symbols", SAMPLES["symbols"])[0] == [
        symbol("BRK.B", prev_close=dollars("1410.50"), round_lot=10, tier=1),
        symbol("ABC", prev_close=dollars("10"), group="g2", tier=2),
    ]


def test_commands_take_the_time_and_the_rulebook_given(tmp_path):
    text = '{"cmd":"symbol","sym":"A"}\n{"cmd":"symbol","sym":"B","rulebook":"american"}'

    assert read(tmp_path, "symbols", text, t=at("04:00"), rulebook="arca")[0] == [
        symbol("A", t=at("04:00"), rulebook="arca"),
        symbol("B", t=at("04:00")),
    ]


def test_one_name_a_line(tmp_path):
    assert read(tmp_path, "symbols", "TRUE\nbrk b\n\nNAN\nEND\nNAN")[0] == [
        *map(symbol, ["TRUE", "BRK.B", "NAN", "END"])
    ]


def test_a_nasdaq_directory_less_its_test_issues_and_its_trailer(tmp_path):
    text = """\
ACT Symbol|Security Name|Exchange|CQS Symbol|ETF|Round Lot Size|Test Issue|NASDAQ Symbol
ABC$A|Abc 7" Discs, Préférence A|N|ABCpA|N|10|N|ABC-A
ABC.W|"Abc Warrants|N|ABC.WS|N|100|N|ABC+
ZTST|Test|A|ZTST|N|100|Y|ZTST
File Creation Time: 0325202415:41||||||
"""
    assert read(tmp_path, "symbols", text.encode("cp1252")) == (
        [symbol("ABC.PRA", round_lot=10), symbol("ABC.WS")],
        [],
    )


def test_the_tick_size_pilot_list_gives_groups(tmp_path):
    text = """\
Ticker_Symbol|Security_Name|Listing_Exchange|Effective_Date|Tick_Size_Pilot_Program_Group
ABC|Abc|N|20160906|C
ABC A|Abc|N|20160906|G3
END_FILE|20161028|2||
"""
    assert read(tmp_path, "symbols", text)[0] == [symbol("ABC"), symbol("ABC.A", group="g3")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("sym,prev_close\nA,ten\nB,10", "no symbol was listed"),
        ("sym,prev_clos\nA,10", "is the column 'prev_clos' meant as prev_close"),
        ("sym,tier\nBRK.B,1\nBRK B,2", "BRK.B is there twice"),
        ('{"cmd":"clock"}', "cannot hold a 'clock' command"),
        ("name,price\nA,1", "not a list of symbols"),
        ("", "lists no symbol"),
    ],
)
def test_a_list_with_any_fault_lists_nothing(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, "symbols", text)


@pytest.mark.parametrize(
    "name",
    [
        "symbols/nasdaqlisted.txt",
        "symbols/otherlisted.txt",
        "symbols/Tick_Pilot_Test_Group_Assignments.head.txt",
        "taq-heads/EQY_US_ALL_REF_MASTER_20250701.psv",
    ],
)
def test_each_real_security_of_a_published_list_is_listed_under_its_own_name(name):
    path = shared(f"data/{name}")
    header, *rows = (line.split("|") for line in path.read_text().splitlines())
    flags = [place for place, heading in enumerate(header) if heading.startswith("Test")]
    real = [row for row in rows if ":" not in row[0] and all(row[at] == "N" for at in flags)]

    assert len(read_symbols(Source(path))) == len(real)
