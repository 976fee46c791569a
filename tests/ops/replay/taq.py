"""A made-up day, written as TAQ files."""

import random
from pathlib import Path

QUOTES = "DATE,TIME_M,EX,BID,BIDSIZ,ASK,ASKSIZ,QU_COND,SYM_ROOT,SYM_SUFFIX\n"
TRADES = "DATE,TIME_M,EX,SYM_ROOT,SYM_SUFFIX,TR_SCOND,SIZE,PRICE,TR_CORR\n"
VENUES = "BJKNPTYZ"
OPEN, CLOSE = 9.5 * 3600, 16 * 3600


def clock(seconds):
    millis = round(seconds * 1000)
    return f"{millis // 3_600_000:02}:{millis // 60_000 % 60:02}:{millis % 60_000 / 1000:06.3f}"


def write_day(folder: Path, cents=None, step=120):
    """Sorted by symbol, as Daily TAQ is. Venues leave a price one by one, so quotes crumble."""
    quotes, trades = [QUOTES], [TRADES]
    for sym, start in (cents or {"ABC": 5000, "BRK.B": 20000}).items():
        root, _, suffix = sym.partition(".")
        chance, bid = random.Random(sym), start
        for second in range(4 * 3600, 20 * 3600, step):
            if OPEN <= second < CLOSE:
                price, condition = bid + 2 * chance.randrange(2), "O" if second == OPEN else ""
                trades.append(
                    f"20180102,{clock(second)},N,{root},{suffix},{condition},200,{price / 100},0\n"
                )
            bid += 1 if chance.randrange(-20, 20) >= bid - start else -1
            quotes += [
                f"20180102,{clock(second + 0.0004 * n)},{venue},{bid / 100},3,{(bid + 2) / 100},3,"
                f"R,{root},{suffix}\n"
                for n, venue in enumerate(VENUES)
            ]
    (folder / "quotes.csv").write_text("".join(quotes))
    (folder / "trades.csv").write_text("".join(trades))
    return ["--quotes", folder / "quotes.csv", "--trades", folder / "trades.csv"]
