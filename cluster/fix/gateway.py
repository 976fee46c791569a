"""The whole gateway as one state machine: bytes and events in; bytes, commands and changes out."""

from collections.abc import Iterable
from functools import partial
from typing import Final, NamedTuple

from cluster.fix.acceptor import Acceptor
from cluster.fix.desk import Desk
from cluster.fix.entry import Refusal
from cluster.fix.firms import Firm, Roster
from cluster.fix.ledger import Cell, Changes, Ledger
from cluster.fix.outbound import Outbound
from cluster.fix.reports import Fill
from cluster.fix.session import Note, Session
from cluster.follower import Position
from shards import events
from shards.commands import Command
from shards.events import Event
from shards.times import NEVER, SECOND

COMMANDS_PER_BATCH: Final = 1000
# Events that concern no firm are harmless to read again, so they alone seldom call for a write.
_BOOKMARK_INTERVAL: Final = SECOND


class Batch(NamedTuple):
    number: int
    commands: list[Command]


class Step(NamedTuple):
    """Store `changes` first. Only then may the batches, and each wire's bytes, be sent."""

    changes: Changes
    batches: list[Batch]


class Gateway:
    def __init__(
        self, roster: Roster, stored: dict[str, bytes], note: Note, last_batch: int = 0
    ) -> None:
        """`last_batch` is the highest batch number that the cluster has had from a gateway."""
        self._comp_id = roster.comp_id
        self._ledger = ledger = Ledger(stored)
        self._outbox = ledger.table("outbox", "", Batch)
        self._batch_number = Cell(ledger.table("batch", "", int), 0)
        self._batch_number.set(max(self._batch_number.value, last_batch))
        self._stored_bookmark = Cell(ledger.table("bookmark", "", Position), Position(0, ()))
        self._bookmarked_at = 0
        self.bookmark = self._stored_bookmark.value  # with no indexes, the gateway is new
        self._commands: list[Command] = []
        self._desks: dict[str, Desk] = {}
        sessions = {
            name: Session(roster.comp_id, firm, ledger, partial(self._open_desk, firm), note)
            for name, firm in roster.firms.items()
        }
        # A firm that has left the file cannot log on, but its fills are kept in case it returns.
        for name in ledger.firms - sessions.keys():
            firm = Firm(name, password=b"")
            self._open_desk(firm, Outbound(roster.comp_id, firm, ledger))
        self.acceptor = Acceptor(roster.comp_id, sessions, note)

    @property
    def has_orders(self) -> bool:
        """While false, other senders' events cannot concern a firm, and need not be unpacked."""
        return any(desk.has_orders for desk in self._desks.values())

    def unsent(self) -> list[Batch]:
        """The batches that the cluster may not have. It drops any that it has."""
        return list(self._outbox.rows())

    def on_events(self, batch: Iterable[Event], our_batch: int = 0) -> None:
        """`our_batch` is the number of this gateway's batch that caused them, if one did."""
        if self._outbox.get(our_batch):  # a batch is stored whole or not at all
            self._outbox.pop(our_batch)
        for event in batch:
            kind = event[0]
            if kind == events.TRADE:
                if event[6] in self._desks or event[8] in self._desks:
                    self._on_trade(event)
            elif kind <= events.CANCELLED and event[4] in self._desks:
                self._on_order_event(self._desks[event[4]], event, our_batch > 0)

    def turn(self, now: int) -> Step:
        self.acceptor.turn(now)
        batches = []
        for start in range(0, len(self._commands), COMMANDS_PER_BATCH):
            self._batch_number.set(self._batch_number.value + 1)
            commands = self._commands[start : start + COMMANDS_PER_BATCH]
            batches.append(Batch(self._batch_number.value, commands))
            self._outbox.put(batches[-1].number, batches[-1])
        self._commands.clear()
        if now >= self._bookmark_due() or self._ledger.changed:
            self._stored_bookmark.set(self.bookmark)
            self._bookmarked_at = now
        return Step(self._ledger.drain(), batches)

    def next_due(self) -> int:
        return min(self.acceptor.next_due(), self._bookmark_due())

    def _bookmark_due(self) -> int:
        moved = self.bookmark != self._stored_bookmark.value
        return self._bookmarked_at + _BOOKMARK_INTERVAL if moved else NEVER

    def _open_desk(self, firm: Firm, outbound: Outbound) -> Desk:
        self._desks[firm.name] = Desk(firm, self._ledger, outbound, self._commands.append)
        return self._desks[firm.name]

    def _on_trade(self, event: Event) -> None:
        _, sym, seq, t, price, qty, buy_mpid, buy, sell_mpid, sell, taker = event[:11]
        for side, mpid, id in (("buy", buy_mpid, buy), ("sell", sell_mpid, sell)):
            if desk := self._desks.get(mpid):
                liquidity = "C" if taker == "none" else "R" if taker == side else "A"
                desk.on_fill(
                    (sym, id), Fill(qty, price, self._comp_id, liquidity, f"{sym}-{seq}"), t
                )

    def _on_order_event(self, desk: Desk, event: Event, ours: bool) -> None:
        kind, sym, seq, t, _, id, *details = event
        key = (sym, id)
        if kind == events.ROUTED:
            venue, price, qty = details[:3]
            desk.on_fill(key, Fill(qty, price, venue, "X", f"{sym}-{seq}"), t)
        elif kind == events.CANCELLED and not (ours and details[1] == "requested"):
            desk.on_cancelled(key, details[0], details[1], t)
        elif ours:
            refusal = Refusal(*details[:2]) if kind == events.REJECTED else None
            desk.on_answer(key, refusal, kind == events.CANCELLED, t)
        elif kind == events.REPLACED:
            desk.on_replaced(key, details[0], details[1], t)
