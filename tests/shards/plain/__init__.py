"""A plain, slow book, against which the fast one is checked.

It is written straight from the rules, and shares nothing with `shards` but the layout of
commands and events. It has no index: it keeps one list of orders, and scans all of it for
everything. It knows the five built-in rulebooks, the `commands` clock and the year 2024.
"""

from shards import commands
from shards.times import DEFAULT_START

from .book import PlainBook


class PlainExchange:
    def __init__(self):
        self.books, self.now = {}, 0

    def apply(self, command):
        """The events of one command, and of the timers before it, symbol by symbol."""
        self.now = max(self.now, command[1]) or DEFAULT_START
        for book in self.books.values():
            book.advance(self.now)
        if command[0] == commands.SYMBOL:
            self.books[command[2]] = PlainBook(command, self.now)
        elif command[0] == commands.MWCB:
            for book in self.books.values():
                book.trip_breaker(command[3])
        elif command[0] != commands.CLOCK:
            self.books[command[2]].apply(command)
        caused = [event for book in self.books.values() for event in book.events]
        for book in self.books.values():
            book.events.clear()
        return caused
