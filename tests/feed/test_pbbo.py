"""`curb pbbo`."""

import csv
import gzip
from collections import Counter
from decimal import Decimal

from tests.program import curb, shared

QUOTES = """\
Time|Exchange|Symbol|Bid_Price|Bid_Size|Offer_Price|Offer_Size|Quote_Condition
093000000000000|N|ABC|10|1|0|0|R
093001000000000|P|ABC|10|2|10.02|3|R
093001000000000|P|BRK B|400|1|401|1|R
093002500000000|Z|ABC|10.03|1|10.04|1|R
093003000000000|Z|ABC|10.03|1|10.04|1|C
"""
PBBO = """\
time,sym,bid,bid_qty,bid_venues,ask,ask_qty,ask_venues
2024-03-25T09:30:00-04:00,ABC,10.00,100,1,,0,0
2024-03-25T09:30:01-04:00,ABC,10.00,300,2,10.02,300,1
2024-03-25T09:30:01-04:00,BRK.B,400.00,100,1,401.00,100,1
2024-03-25T09:30:02.500-04:00,ABC,10.03,100,1,10.02,300,1
2024-03-25T09:30:03-04:00,ABC,10.00,300,2,10.02,300,1
"""


def test_sizes_add_up_a_crossed_market_is_kept_and_a_closing_quote_withdraws():
    done = curb("pbbo", "-", "--date", "2024-03-25", stdin=QUOTES)

    assert (done.returncode, done.stdout, done.stderr) == (0, PBBO, "")


def test_chosen_symbols_and_a_bad_row():
    done = curb("pbbo", "-", "--date=20240325", "--sym=brk/b,X", stdin=QUOTES + "9|P|X|1|1|2|1|R\n")

    assert done.stdout.splitlines()[1:] == [PBBO.splitlines()[3]]
    assert done.stderr.startswith("curb: standard input:7: '9' is not a time")
    assert done.stderr.endswith("standard input has no quotes for X\n")
    assert done.returncode == 2


def test_it_agrees_with_the_tapes_own_verdict_on_a_real_day():
    path = shared("data/taq/quotes-20180102.csv.gz")
    done = curb("pbbo", path)
    assert (done.returncode, done.stderr) == (0, "")

    checked, before = Counter(), (0, 0)
    with gzip.open(path, "rt") as file:
        rows = zip(csv.DictReader(file), csv.DictReader(done.stdout.splitlines()), strict=True)
        for quote, ours in rows:
            best = (Decimal(ours["bid"] or 0), Decimal(ours["ask"] or 0))
            own = (Decimal(quote["BID"]), Decimal(quote["ASK"]))
            verdict = quote["NATBBO_IND"]
            if verdict != "U":  # the new best quote was in an appendage, which the file lacks
                assert best == {"G": own, "A": before, "O": (0, 0)}[verdict], quote
                checked[verdict] += 1
            before = best

    assert checked == {"G": 11_039, "A": 162_185, "O": 1}
