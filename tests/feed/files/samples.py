"""A small made-up file of each kind, and the reader of each."""

from feed.files.commands import CommandReader
from feed.files.flows import Flow
from feed.files.halts import read_halts
from feed.files.rulebooks import load_rulebook
from feed.files.symbols import read_symbols
from feed.files.taq import read_quotes, read_trades
from feed.files.text import Source
from shards.prices import parse_price as dollars
from shards.times import parse_time

__all__ = ["READERS", "SAMPLES", "at", "dollars", "read"]

READERS = {
    "quotes": read_quotes,
    "trades": read_trades,
    "symbols": read_symbols,
    "halts": read_halts,
    "orders": CommandReader,
    "flow": Flow,
    "lobster": Flow,
    "commands": CommandReader,
    "rulebook": lambda source: [load_rulebook(source.name)],
}

SAMPLES = {
    "quotes": """\
DATE,TIME_M,EX,BID,BIDSIZ,ASK,ASKSIZ,QU_COND,SYM_ROOT,SYM_SUFFIX
2024-03-25,09:30:00.125,N,1410.25,2,1410.75,3,R,BRK,B
2024-03-25,13:05:07.500,P,9.99,1,10.01,4,R,ABC,
""",
    "trades": """\
DATE,TIME_M,EX,SYM_ROOT,SYM_SUFFIX,TR_SCOND,SIZE,PRICE,TR_CORR
2024-03-25,09:30:00.125,N,BRK,B,O,1200,1410.50,0
2024-03-25,13:05:07.500,D,ABC,,F,100,10.005,0
""",
    "symbols": """\
symbol,prev_close,group,round_lot,tier
BRK.B,1410.50,control,10,1
ABC,10.00,g2,100,2
""",
    "halts": """\
Halt Date,Halt Time,Symbol,Name,Reason,Resume Date,NYSE Resume Time
2024-03-25,13:05:07,ABC,Abc Inc,LULD pause,2024-03-25,13:10:07
2024-03-25,09:45:00,BRK B,Brk Inc,News pending,2024-03-26,09:50:00
""",
    "orders": """\
cmd,date,t,sym,id,side,qty,price,type,alo
order,2024-03-25,09:30:00.125,BRK.B,1,buy,1200,1410.25,non_displayed,true
order,2024-03-25,09:31:00,ABC,2,sell,100,10.01,limit,false
cancel,2024-03-25,13:05:07.500,BRK.B,1,,,,,
""",
    "flow": """\
op,id,side,price,qty
new,7,sell,1001,1200
modify,7,sell,1002,50
ioc,8,buy,1002,10
cancel,7,,,
""",
    "lobster": """\
34200.125,1,11,1200,100100,-1
34201.5,4,11,30,100100,-1
34202.25,3,11,1170,100100,-1
""",
    "commands": """\
{"cmd":"symbol","sym":"BRK.B","prev_close":10.00,"t":"2024-03-25T09:30:00.125"}
{"cmd":"order","sym":"BRK.B","id":"1","side":"buy","qty":100,"price":"10.00","t":"13:05:07.500"}
""",
    "rulebook": """\
extends = "arca"
[hours]
early = "05:00"
""",
}


def at(text):
    return parse_time(text if "T" in text else f"2024-03-25T{text}", 0)


def read(folder, kind, content, name="file_20240325", **options):
    """What the reader makes of `content`, and what it reports, less the file's name."""
    path, reports = folder / name, []
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    found = list(READERS[kind](Source(path, report=reports.append), **options))
    return found, [report.removeprefix(f"{path}:").strip() for report in reports]
