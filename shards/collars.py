"""Each auction's reference price and collars. Rule 7.35E(a)(10)(A) and (e)(7)"""

from mypy_extensions import i64

from shards.book import Book, Halt
from shards.crossing import Collars
from shards.grid import mpv, nearest, round_down


def collars_for(book: Book, auction: str) -> Collars:
    halt = book.halt
    if halt is not None:  # also for a halt that rolls into the close, (e)(10)
        return _halt_collars(book, halt)
    reference = _opening_reference(book) if auction == "open" else _last_sale(book)
    if not reference:
        return Collars(0, 0, 0)
    width = max(book.rules.collar_minimum, reference * book.rules.collar_percent // 10_000)
    return Collars(reference, _round(book, reference - width), _round(book, reference + width))


def _opening_reference(book: Book) -> i64:
    """The midpoint of a sound PBBO no wider than 10% of it, or else the previous close."""
    buys = book.buys
    if book.sound and (buys.pbo() - buys.pbb) * 10 <= buys.midpoint():
        return buys.midpoint()
    return book.prev_close


def _last_sale(book: Book) -> i64:
    return book.last_sale or book.prev_close


def _halt_collars(book: Book, halt: Halt) -> Collars:
    reference = _last_sale(book)
    if halt.band_hit:
        reference = halt.upper_band if halt.band_hit > 0 else halt.lower_band
    if not reference:
        return Collars(0, 0, 0)
    rules = book.rules
    threshold = max(rules.halt_collar_minimum, reference * rules.halt_collar_percent // 10_000)
    # After a limit state, the collar on the side that was not hit is the other band. (e)(7)(B)(i)
    lower = _round(book, halt.lower_band if halt.band_hit > 0 else reference - threshold)
    upper = _round(book, halt.upper_band if halt.band_hit < 0 else reference + threshold)
    for _ in range(halt.lower_widenings):
        lower = _round(book, lower - threshold)
    for _ in range(halt.upper_widenings):
        upper = _round(book, upper + threshold)
    return Collars(reference, lower, upper)


def _round(book: Book, price: i64) -> i64:
    nickels = book.nickel_quotes
    if book.rules.collars_round_down:
        return round_down(max(price, mpv(0, nickels)), nickels)
    return nearest(price, nickels)
