from datetime import date

import pytest

from feed.files.taq import read_quotes, read_trades
from feed.files.text import Source
from shards.commands import OPENING_PRINT, quote, tape_print
from shards.errors import InputError
from tests.feed.files.samples import SAMPLES, at, dollars, read
from tests.program import shared

QUOTES = "Time|Exchange|Symbol|Bid_Price|Bid_Size|Offer_Price|Offer_Size|Quote_Condition\n"
TRADES = "Time|Exchange|Symbol|Sale Condition|Trade Volume|Trade Price|Trade Correction Indicator\n"
ROW = "093000000000000|N|ABC|10|1|10.01|2|R\n"
QUOTE = quote("ABC", "N", dollars("10"), 100, dollars("10.01"), 200, t=at("09:30"))


def test_a_wrds_export_gives_quotes_in_shares(tmp_path):
    assert read(tmp_path, "quotes", SAMPLES["quotes"], round_lots={"BRK.B": 10})[0] == [
        quote("BRK.B", "N", dollars("1410.25"), 20, dollars("1410.75"), 30, t=at("09:30:00.125")),
        quote("ABC", "P", dollars("9.99"), 100, dollars("10.01"), 400, t=at("13:05:07.5")),
    ]


def test_daily_taq_has_its_date_in_its_name_and_a_trailer(tmp_path):
    text = QUOTES + ROW + "END|20240325|1|||||\n"

    assert read(tmp_path, "quotes", text, "SPLITS_US_ALL_BBO_A_20240325") == ([QUOTE], [])


def test_a_file_with_no_date_takes_the_day_given_or_says_which_it_took(tmp_path):
    assert read(tmp_path, "quotes", QUOTES + ROW, "q", day=date(2024, 3, 25)) == ([QUOTE], [])
    assert read(tmp_path, "quotes", QUOTES + ROW, "q")[1] == [
        "no date in its rows or its name, so taking 2024-01-02"
    ]


def test_sizes_are_shares_from_november_2025(tmp_path):
    (found,), _ = read(tmp_path, "quotes", QUOTES + ROW, "bbo_20251103")

    assert (found[5], found[7]) == (1, 2)


@pytest.mark.parametrize(
    ("conditions", "sizes"),
    [("ROY ", (100, 200)), ("A", (100, 0)), ("B", (0, 200)), ("CLNHW", (0, 0))],
)
def test_only_a_firm_automated_side_is_a_quote(tmp_path, conditions, sizes):
    text = QUOTES + "".join(ROW.replace("|R", f"|{code}") for code in conditions)

    assert [(q[5], q[7]) for q in read(tmp_path, "quotes", text)[0]] == [sizes] * len(conditions)


def test_symbols_are_chosen_by_any_spelling(tmp_path):
    found, _ = read(tmp_path, "trades", SAMPLES["trades"], symbols=["brk b"])

    assert found == [
        tape_print("BRK.B", dollars("1410.50"), 1200, t=at("09:30:00.125"), role=OPENING_PRINT)
    ]


def test_a_print_is_a_trade_that_stands_and_may_set_the_last_sale(tmp_path):
    trades = [
        *(("@O X", "00"), ("@F  ", "00"), (" O  ", "00"), ("@5  ", "00"), ("", "01")),
        *(("@F I", "00"), (" 4  ", "00"), ("   Q", "00"), ("@", "08"), ("@", "12")),
    ]
    rows = [f"093000000000000|N|ABC|{c}|{n}|10|{fix}\n" for n, (c, fix) in enumerate(trades, 1)]

    found, _ = read(tmp_path, "trades", TRADES + "".join(rows))

    assert [(p[4], p[5] == OPENING_PRINT) for p in found] == [
        *((1, True), (2, False), (3, False), (4, True), (5, False)),
    ]


def test_a_sale_condition_in_words_is_not_taken_for_codes(tmp_path):
    assert read(tmp_path, "trades", TRADES + "093000000000000|N|ABC|regular|1|10|00\n") == (
        [],
        ["2: the sale condition 'regular' is not up to four codes"],
    )


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (ROW.replace("|10|", "|ten|"), "bid 'ten' is not a number"),
        (ROW.replace("|10|", "||"), "a side has a size but no price"),
        (ROW.replace("ABC", ""), "the symbol is missing"),
        (ROW.replace("|R", "|R|9"), "the header has 8 cells, but this row has 9"),
        ("093000000000000|N|ABC\n", "the header has 8 cells, but this row has 3"),
        ('093000000000000|N|"ABC\n', "a quotation mark is never closed"),
        ("x" * 70_000 + "\n", "the line is longer than 65,536 bytes"),
    ],
    ids=range(7),
)
def test_a_bad_row_is_reported_and_the_others_are_read(tmp_path, row, cause):
    assert read(tmp_path, "quotes", QUOTES + ROW + row + ROW) == ([QUOTE, QUOTE], [f"3: {cause}"])


def test_a_download_that_stops_in_mid_row_is_not_misread(tmp_path):
    text = QUOTES + ROW + "093000000000000|N|ABC|10|1|10.01|2"  # of 25

    assert read(tmp_path, "quotes", text) == (
        [QUOTE],
        ["3: the header has 8 cells, but this row has 7"],
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (SAMPLES["trades"], "not a file of quotes: no header has BID or Bid_Price, BIDSIZ"),
        (QUOTES.replace("Quote_Condition", "bid price"), "1: two columns are 'Bid_Price'"),
        ("\n", "it is empty"),
    ],
    ids=["trades", "a column twice", "empty"],
)
def test_another_kind_of_file_is_refused_whole(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, "quotes", text)


def test_the_published_samples_read_with_no_bad_line():
    quotes = Source(shared("data/taq-heads/SPLITS_US_ALL_BBO_Y_20250701.head.psv"))
    trades = Source(shared("data/taq-heads/EQY_US_ALL_TRADE_20250701.psv"))

    assert list(read_quotes(quotes))[-1] == quote(
        "YHGJ", "U", 782_400, 100, 849_400, 900, t=at("2025-07-01T09:30:37.745215969")
    )
    assert next(read_trades(trades))[2:5] == ("YHGJ", dollars(".815"), 167)
    assert quotes.bad_lines == trades.bad_lines == 0
