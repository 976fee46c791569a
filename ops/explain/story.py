"""Running a file of commands, and telling the lives of the orders that were asked for."""

from collections.abc import Iterable, Iterator

from feed.exchange import Exchange
from ops.explain.life import Life, Name
from shards import commands, events
from shards.commands import Command
from shards.terms import Terms, terms_of
from shards.times import format_time


class Biographer:
    """Runs whole batches until a wanted order comes, and then single steps while it lives."""

    def __init__(self, id: str, sym: str | None = None, mpid: str | None = None) -> None:
        self.lives: list[Life] = []
        self._wanted = (sym, mpid, id)
        self._exchange = Exchange()
        self._latest: dict[tuple[str, Name], Life] = {}
        self._live: list[Life] = []
        self._terms: dict[str, dict[Name, Terms]] = {}  # of the orders in each watched book

    def read(self, batches: Iterable[list[Command]]) -> list[Life]:
        for batch in batches:
            unwatched: list[Command] = []
            for command in self._exchange.feed.apply(batch):
                if self._live or self._names_it(command):
                    self._exchange.shard.apply(unwatched)
                    unwatched = []
                    self._step_to(command)
                else:
                    unwatched.append(command)
            self._exchange.shard.apply(unwatched)
        return self.lives

    def _names_it(self, command: Command) -> bool:
        if command[0] > commands.REPLACE:
            return False
        pairs = zip(self._wanted, command[2:5], strict=True)
        return all(wanted in (None, given) for wanted, given in pairs)

    def _step_to(self, command: Command) -> None:
        shard = self._exchange.shard
        while shard.now < shard.next_due() <= command[1]:
            self._step(commands.clock(shard.next_due()))
        if command[0] == commands.ORDER and self._names_it(command):
            self._begin(command)
        self._step(command)

    def _begin(self, order: Command) -> None:
        sym, name = order[2], (order[3], order[4])
        if (sym, name) in self._latest and self._latest[sym, name].live:
            return  # a duplicate, whose rejection belongs to the live order's story
        book = self._exchange.shard.books.get(sym)
        life = self._latest[sym, name] = Life(order, book)
        self.lives.append(life)
        if book is not None:
            self._live.append(life)
            self._terms[sym] = {(o.mpid, o.id): o.terms for o in book.live.unordered()}

    def _step(self, command: Command) -> None:
        may_open = command[0] == commands.RESUME or command[1] >= self._exchange.shard.next_due()
        watched = [
            (life, life.look(may_open)) for life in self._live if command[2] in ("", life.sym)
        ]
        caused = self._exchange.shard.apply([command])
        for event in caused:
            if event[0] == events.ACCEPTED and watched:
                self._terms[event[1]][event[4:6]] = terms_of(command[8])
            elif event[0] == events.REJECTED:
                over = self._latest.get((event[1], event[4:6]))
                if over is not None and over not in self._live:
                    over.refuse(event)
        for life, before in watched:
            assert before is not None
            own = [event for event in caused if event[1] == life.sym]
            life.follow(command, own, before, self._terms[life.sym])
        self._live = [life for life in self._live if life.live]


def lines(life: Life) -> Iterator[str]:
    yield life.heading()
    times = [format_time(step.t)[:-6].split("T") for step in life.steps]
    time_width = max(len(time) for _, time in times)
    quote_width = max(len(step.quote) for step in life.steps)
    today = ""
    for (day, time), step in zip(times, life.steps, strict=True):
        if day != today:
            today = day
            yield f"\n{day}"
        yield f"{time:{time_width}}  {step.quote:{quote_width}}  {step.text}  [{step.source}]"
    yield f"\n{life.summary()}"
