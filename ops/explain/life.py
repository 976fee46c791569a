"""One order's life, told a step at a time."""

from dataclasses import replace
from typing import NamedTuple

from ops.explain import outcomes, resting
from ops.explain.looks import Look, look
from ops.explain.outcomes import Party, Scene
from ops.explain.words import Reason, dollars, kind_of
from shards import commands, events
from shards.book import Book
from shards.commands import Command
from shards.events import Event
from shards.grid import ABSENT, UNBOUNDED
from shards.parsing import describe_command
from shards.prices import format_price
from shards.terms import DISCRETIONARY_PEG, MARKET_PEG, MPL, PRIMARY_PEG, TRACKING, Terms, terms_of

Name = tuple[str, str]  # mpid and id
_IN_THE_HEADING = ("cmd", "t", "sym", "id", "mpid", "side", "qty", "price", "type", "tif", "alo")


class Step(NamedTuple):
    t: int
    quote: str  # the PBBO
    text: str
    source: str


class Life:
    def __init__(self, order: Command, book: Book | None) -> None:
        self.order = order
        self.book = book  # none if the symbol is not listed
        self.sym: str = order[2]
        self.name: Name = (order[3], order[4])
        self.sign = 1 if order[5] == commands.BUY else -1
        self.limit: int = self.sign * order[7] or UNBOUNDED
        self.terms = terms_of(order[8])
        self.mts: int = order[10] if self.terms.has_mts else 0
        self.steps: list[Step] = []
        self.live = False
        self.traded = self.routed = self.cancelled = self.leaves = self.value = 0
        self._waiting: Reason | None = None

    def heading(self) -> str:
        fields = describe_command(self.order)
        firm = f" of {self.name[0]}" if self.name[0] else ""
        limit = f" at {fields['price']}" if "price" in fields else ""
        details = [kind_of(self.terms).text]
        for key, value in fields.items():
            if key not in _IN_THE_HEADING:
                shown = " ".join(value) if isinstance(value, list) else value
                details.append(key if value is True else f"{key} {shown}")
        if self.book is not None:
            details.append(f"under the {self.book.rules.name} rulebook")
        terms = f"{fields['side']} {fields['qty']:,} {self.sym}{limit}"
        return f"Order {self.name[1]}{firm}: {terms}, {', '.join(details)}"

    def summary(self) -> str:
        filled = self.traded + self.routed
        parts = [
            f"{shares:,} {fate}"
            for shares, fate in (
                (self.traded, "traded here"),
                (self.routed, "filled away"),
                (self.cancelled, "cancelled"),
                (self.leaves, "still live when the file ends"),
            )
            if shares
        ]
        average = f" The average price is {format_price(self.value // filled)}." if filled else ""
        return f"In all: {', '.join(parts)}.{average}" if parts else "It never reached the book."

    def look(self, with_queue: bool = False) -> Look | None:
        if self.book is None:
            return None
        order = self.book.live.find(*self.name) if self.live else None
        return look(self.book, self.sign, order, with_queue)

    def refuse(self, event: Event) -> None:
        """A rejection of the order itself, or of a later command that names it."""
        reason, text, cmd = event[6:9]
        what = f"A {cmd}" if cmd != "order" else "Another with its id" if self.live else "It"
        seen = self.look()
        why = Reason(
            f"{what} is rejected ({reason}). {text}", outcomes.rejection(self.terms, reason)
        )
        self._add(event[3], seen.quote() if seen else "- x -", why)

    def follow(
        self, command: Command, caused: list[Event], before: Look, others: dict[Name, Terms]
    ) -> None:
        """Tell one command or timer. `others` has the terms of the book's orders."""
        book = self.book
        assert book is not None
        newcomer = _newcomer(command, caused)
        self.live = self.live or newcomer == self.name
        now = self.look()
        assert now is not None
        arriving = not before.places or (newcomer == self.name and not _same_pieces(before, now))
        restricted = book.restricted and self.order[5] == commands.SHORT
        band = (book.buys if self.sign > 0 else book.sells).band
        scene = Scene(self.terms, self.limit, self.mts, before, now, arriving, restricted, band)
        quote = before.quote() if newcomer else now.quote_before_trading(before)
        told = len(self.steps)
        self._tell_events(scene, caused, quote, newcomer, others)
        if newcomer and command[0] == commands.ORDER and len(self.steps) == told:
            self._tell_if_passed_by(scene, command, caused)
        self._tell_place(book, replace(before, places={}) if arriving else before, now)
        self.leaves = now.leaves
        self.live = now.leaves > 0

    def _tell_events(
        self,
        scene: Scene,
        caused: list[Event],
        quote: str,
        newcomer: Name | None,
        others: dict[Name, Terms],
    ) -> None:
        auction, filled_before = "", self.traded
        for event in caused:
            kind, why = event[0], None
            if kind in (events.AUCTION, events.STATE):
                auction = event[4] if kind == events.AUCTION else ""
            elif kind == events.TRADE:
                why = self._trade(scene, event, auction, newcomer, others)
            elif kind > events.CANCELLED or event[4:6] != self.name:
                continue
            elif kind == events.REJECTED:
                self.refuse(event)
            elif kind == events.ACCEPTED:
                why = Reason("It is accepted.", kind_of(self.terms).source)
            elif kind == events.REPLACED:
                why = self._replacement(scene, event[6], self.sign * event[7] or UNBOUNDED)
                scene = replace(scene, limit=self.limit)
            elif kind == events.ROUTED:
                self.routed += event[8]
                self.value += event[7] * event[8]
                why = outcomes.route(event[6], event[8], event[7])
            else:
                self.cancelled += event[6]
                filled = self.traded - filled_before
                why = outcomes.cancellation(scene, event[6], event[7], filled, auction)
            if why is not None:
                self._add(event[3], quote, why)

    def _trade(
        self,
        scene: Scene,
        event: Event,
        auction: str,
        newcomer: Name | None,
        others: dict[Name, Terms],
    ) -> Reason | None:
        price, qty, buy, sell, taker = event[4], event[5], event[6:8], event[8:10], event[10]
        mine, theirs = (buy, sell) if self.sign > 0 else (sell, buy)
        if mine != self.name:
            return None
        self.traded += qty
        self.value += price * qty
        other = Party(
            _called(theirs), others[theirs], theirs == newcomer or theirs in scene.before.queued
        )
        if taker == "none":
            return outcomes.auction_trade(auction, other, qty, price)
        took = (taker == "buy") == (self.sign > 0)
        return outcomes.trade(scene, other, qty, self.sign * price, took)

    def _replacement(self, scene: Scene, leaves: int, limit: int) -> Reason:
        keeps = limit == self.limit and leaves <= scene.before.leaves
        keeps = keeps and not (scene.arriving and scene.now.places)
        self.limit = limit
        price = "" if limit == UNBOUNDED else f" at {dollars(limit)}"
        fate = "keeps its place" if keeps else "loses its place, and arrives again"
        return Reason(
            f"It is replaced: {leaves:,} are left{price}. It {fate}.", "orders.md#replace"
        )

    def _tell_if_passed_by(self, scene: Scene, order: Command, caused: list[Event]) -> None:
        """An order on the other side has arrived, and has not traded with this one."""
        before, terms, name = scene.before, terms_of(order[8]), (order[3], order[4])
        if (order[5] == commands.BUY) == (self.sign > 0) or before.working == ABSENT:
            return
        if terms.auction_only or terms.type == TRACKING or self._is_queued(name):
            return
        price = self.sign * order[7] or ABSENT
        if terms.type in (MPL, DISCRETIONARY_PEG):
            price = max(price, before.midpoint) if before.midpoint != ABSENT else UNBOUNDED
        elif terms.type in (PRIMARY_PEG, MARKET_PEG):
            return
        leaves = order[6]
        for event in caused:
            if event[0] == events.TRADE and name in (event[6:8], event[8:10]):
                leaves -= event[5] if self.sign * event[4] >= before.working else 0
            elif event[0] == events.ROUTED and self.sign * event[7] > before.working:
                leaves -= event[8]
        why = outcomes.passed_by(scene, Party(_called(name), terms, True), price, leaves)
        if leaves and why is not None:
            self._add(caused[0][3], before.quote(), why)

    def _is_queued(self, name: Name) -> bool:
        order = self.book.live.find(*name) if self.book else None
        return order is not None and not order.pieces()

    def _tell_place(self, book: Book, before: Look, now: Look) -> None:
        order = book.live.find(*self.name)
        if order is None:
            return
        found = resting.changes(book, order, before, now)
        waiting = found[0] if now.working == ABSENT else None
        if waiting is not None and waiting == self._waiting:
            return
        self._waiting = waiting
        had_none = before.crumbling and bool(before.places)
        if now.stretch > now.working and now.crumbling != had_none:
            found.append(_discretion(now))
        for why in found:
            self._add(book.tape.now, now.quote(), why)

    def _add(self, t: int, quote: str, why: Reason) -> None:
        source = why.source
        if (
            source.startswith("7.31E(h)(3)")
            and self.book
            and self.book.rules.name.startswith("arca")
        ):
            source = source.replace("7.31E", "7.31-E")
        self.steps.append(Step(t, quote, why.text, source))


def _discretion(now: Look) -> Reason:
    if now.crumbling:
        return Reason(f"The {now.words.bid} is crumbling: it has no discretion.", "7.31E(h)(3)(C)")
    text = f"The {now.words.bid} is stable again: it has discretion to {dollars(now.stretch)}."
    return Reason(text, "7.31E(h)(3)(D)(i)")


def _newcomer(command: Command, caused: list[Event]) -> Name | None:
    """The order that this command has just entered or replaced."""
    if caused and caused[0][0] in (events.ACCEPTED, events.REPLACED):
        return command[3], command[4]
    return None


def _same_pieces(before: Look, now: Look) -> bool:
    return not before.places.keys().isdisjoint(now.places)


def _called(name: Name) -> str:
    return f"{name[1]} of {name[0]}" if name[0] else name[1]
