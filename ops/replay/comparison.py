"""One flow under two rulebooks: what changed, and how Discretionary Pegs fared."""

import heapq
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from operator import itemgetter

from feed.exchange import Exchange
from ops.replay.blotter import HORIZONS, Fill, Order, Settled
from ops.replay.quality import Markouts, is_measured
from ops.replay.summary import Figures, Summary, average_price, in_order
from shards import commands, events
from shards.commands import Command
from shards.events import Event
from shards.times import format_time

PEG_FILLS = ("all", "taking", "at_quote", "inside_stable", "inside_crumbling")
_TIME = itemgetter(0)


def compare(
    batches: Iterable[list[Command]], rulebooks: list[tuple[str, str]], shown: int
) -> Figures:
    """`rulebooks` is two (name, spec) pairs. `shown` is how many differing orders to list."""
    runs = [_Run(name, spec) for name, spec in rulebooks]
    differences = _Differences(shown)

    def judge(settled: list[Settled]) -> None:
        for side, (run, (orders, fills)) in enumerate(zip(runs, settled, strict=True)):
            for order in orders:
                differences.add(side, order)
            for fill in fills:
                if fill.order.kind == "discretionary_peg" and is_measured(fill):
                    run.pegs["all"].add(fill)
                    run.pegs[_circumstance(fill, runs)].add(fill)

    for batch in batches:
        judge([run.apply(batch) for run in runs])
    judge([run.summary.close() for run in runs])
    return {
        "runs": [run.figures() for run in runs],
        "differing_orders": differences.kinds.total(),
        "differing_by_type": {k: differences.kinds[k] for k in in_order(differences.kinds)},
        "differences": list(differences.largest()),
    }


def _circumstance(fill: Fill, runs: Sequence["_Run"]) -> str:
    """Either rulebook's finding counts for both, so that both are judged at the same instants."""
    if fill.role == "took":
        return "taking"
    if fill.sign * (fill.price - fill.near_side) <= 0 or not fill.near_side:
        return "at_quote"
    return "inside_crumbling" if any(run.crumbled(fill) for run in runs) else "inside_stable"


class _Run:
    def __init__(self, name: str, spec: str) -> None:
        self.summary = Summary()
        self.pegs = {name: Markouts() for name in PEG_FILLS}
        self._name, self._spec = name, spec
        self._now = 0
        self._exchange = Exchange("commands")
        self._crumbling: dict[str, list[tuple[int, str]]] = defaultdict(list)

    def apply(self, batch: list[Command]) -> Settled:
        caused = self._exchange.apply(
            [(*c[:7], self._spec, *c[8:]) if c[0] == commands.SYMBOL else c for c in batch]
        )
        self._note_crumbles(caused)
        self._now = batch[-1][1]
        return self.summary.add(batch, caused)

    def crumbled(self, fill: Fill) -> bool:
        """Whether the fill's own side of the quote was crumbling at any point of its instant."""
        changes = self._crumbling[fill.sym]
        first = max(bisect_left(changes, fill.t, key=_TIME) - 1, 0)
        during = changes[first : bisect_right(changes, fill.t, key=_TIME)]
        return any(side == ("bid" if fill.sign > 0 else "ask") for _, side in during)

    def figures(self) -> Figures:
        self.summary.check()
        pegs = {name: markouts.as_dict() for name, markouts in self.pegs.items()}
        return {"rulebook": self._name, **self.summary.figures(), "discretionary_pegs": pegs}

    def _note_crumbles(self, caused: list[Event]) -> None:
        unsettled_from = self._now - max(HORIZONS.values())
        for event in caused:
            if event[0] == events.CRUMBLING:
                changes = self._crumbling[event[1]]
                if len(changes) > 1 and changes[1][0] < unsettled_from:
                    del changes[: bisect_left(changes, unsettled_from, key=_TIME) - 1]
                changes.append((event[3], event[4]))


class _Differences:
    """Pairs each order with itself in the other run, once it has ended in both."""

    def __init__(self, shown: int) -> None:
        self.kinds: Counter[str] = Counter()
        self._shown = shown
        self._unpaired: dict[tuple[str, int], Order] = {}
        self._largest: list[tuple[int, int, int, Order, Order]] = []

    def add(self, side: int, order: Order) -> None:
        key = (order.command[2], order.number)
        twin = self._unpaired.pop(key, None)
        if twin is None:
            self._unpaired[key] = order
        elif (twin.filled, twin.value, twin.fate) != (order.filled, order.value, order.fate):
            self.kinds[order.kind] += 1
            shares, value = abs(order.filled - twin.filled), abs(order.value - twin.value)
            first, second = (twin, order) if side else (order, twin)
            heapq.heappush(self._largest, (shares, value, -self.kinds.total(), first, second))
            if len(self._largest) > self._shown:
                heapq.heappop(self._largest)

    def largest(self) -> Iterator[Figures]:
        for *_, first, second in sorted(self._largest, reverse=True):
            _, t, sym, mpid, id, side, qty, *_ = first.command
            yield {
                "sym": sym,
                "mpid": mpid or None,
                "id": id,
                "t": format_time(t),
                "side": commands.SIDES[side],
                "qty": qty,
                "type": first.kind,
                "outcomes": [
                    {"filled": o.filled, "price": average_price(o.value, o.filled), "fate": o.fate}
                    for o in (first, second)
                ],
            }
