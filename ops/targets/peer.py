"""The yardstick: Liquibook, a C++ price-time book with none of our rules, called from Python.

`python -m ops.targets.peer FLOW --json` prints its rate as `curb bench` does. It gets every
advantage: no depth tracking, integer ids, rows read ahead, and no callback that it can do without.
"""

import csv
import gc
import gzip
import json
import sys
import time
from pathlib import Path
from typing import Any

import liquibook

Step = tuple[bool, int, int, bool, int, int]  # takes an order out, conditions, id, buy, price, qty

_NO_ENTRY = -1
_CONDITIONS = {"new": 0, "modify": 0, "ioc": liquibook.oc_immediate_or_cancel, "cancel": _NO_ENTRY}


class _Fills(liquibook.OrderListener):  # type: ignore[misc]
    """Liquibook keeps no index of ids, and leaves each order's size for its owner to bring down."""

    on_accept = on_cancel = callable  # it must have these, and a function in C returns soonest

    def __init__(self) -> None:
        super().__init__()
        self.resting: dict[int, Any] = {}
        self.trades: list[tuple[int, int, int, int]] = []
        # It gives orders serial numbers, so a list finds the flow's id for one.
        self.ids = [0] * (1 + liquibook.SimpleOrder(True, 1, 1).order_id_)

    def on_fill(self, arriving: Any, waiting: Any, shares: int, price: int) -> None:
        ids = self.ids[waiting.order_id_], self.ids[-1]
        self.trades.append((*ids, price, shares))
        for order, id in ((waiting, ids[0]), (arriving, ids[1])):
            order.fill(shares, 0, 0)
            if order.open_qty() == 0:
                self.resting.pop(id, None)


def _time(steps: list[Step]) -> tuple[float, list[tuple[int, int, int, int]]]:
    fills, book = _Fills(), liquibook.liquibook_book_OrderBook()
    resting, note_id, new_order = fills.resting, fills.ids.append, liquibook.SimpleOrder
    enter, withdraw, attach = book.add, book.cancel, book.set_order_listener
    attach(fills)
    gc.collect()
    began = time.perf_counter()
    for takes_out, conditions, id, buy, price, qty in steps:
        if takes_out:
            if (old := resting.pop(id, None)) is None:
                continue
            attach(None)  # quicker than being told of the cancel
            withdraw(old)
            attach(fills)
            if conditions == _NO_ENTRY:
                continue
        note_id(id)
        if conditions:
            enter(new_order(buy, price, qty), conditions)
        else:
            resting[id] = order = new_order(buy, price, qty)
            enter(order)
    return time.perf_counter() - began, fills.trades


def _read(path: Path) -> list[Step]:
    with gzip.open(path, "rt") if path.suffix == ".gz" else path.open() as lines:
        return [
            (
                row["op"] in ("cancel", "modify"),
                _CONDITIONS[row["op"]],
                int(row["id"]),
                row["side"] == "buy",
                int(row["price"] or 0),
                int(row["qty"] or 0),
            )
            for row in csv.DictReader(lines)
        ]


def main(path: Path) -> None:
    steps = _read(path)
    seconds, trades = _time(steps)
    rate, volume = round(len(steps) / seconds), sum(trade[3] for trade in trades)
    print(json.dumps({"commands_per_s": rate, "trades": len(trades), "volume": volume}))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
