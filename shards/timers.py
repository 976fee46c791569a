"""When each book of a shard must next be woken."""

from heapq import heappop, heappush
from typing import Any, Final

from mypy_extensions import i64

from shards.book import Book
from shards.times import NEVER

Timer = tuple[Any, ...]  # when, and the symbol


class Timers:
    """A heap, by time and then by symbol.

    A timer that no longer holds is dropped only when it comes to the top. Most often it holds again
    by then: a crumbling quote takes the place of a book's timer for 10 ms, and gives it back.
    """

    def __init__(self, books: dict[str, Book]) -> None:
        self.due: i64 = NEVER
        self._books: Final = books
        self._heap: Final[list[Timer]] = []
        self._held: Final[set[Timer]] = set()

    def first(self) -> Book:
        return self._books[self._heap[0][1]]

    def file(self, book: Book) -> None:
        book.filed = book.due
        heap = self._heap
        timer: Timer = (book.due, book.sym)
        if book.due != NEVER and timer not in self._held:
            self._held.add(timer)
            heappush(heap, timer)
        while heap and self.first().filed != heap[0][0]:
            self._held.remove(heappop(heap))
        self.due = heap[0][0] if heap else NEVER
