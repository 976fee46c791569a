import random

import msgspec
import pytest

from feed.exchange import Exchange
from feed.handler import FeedHandler
from shards import events
from shards.commands import BUY, QUOTE, SELL, bands, clock, mwcb, order, quote, symbol, tape_print
from shards.errors import CurbError
from shards.limits import MAX_VENUES
from shards.prices import BAD_PRICE, CENT
from shards.shard import Shard
from shards.snapshots import Snapshot
from shards.times import SECOND
from tests.feed.files.samples import at, dollars

TEN = dollars("10.00")


def quoted(time, venue="Q", bid=TEN, sym="ABC"):
    return quote(sym, venue, bid, 100, TEN + CENT, 100, t=at(time))


def a_market(seed, tier):
    """Two days of three symbols, with many repeated quotes and some that a book refuses."""
    chance, t = random.Random(seed), at("09:00")
    commands = [symbol(sym, t=t, prev_close=TEN, tier=tier) for sym in "ABC"]
    for number in range(1500):
        t += chance.choice([0, 0, 1000, SECOND, 20 * SECOND, 400 * SECOND])
        sym, price = chance.choice("ABCD"), TEN + chance.randint(-20, 20) * CENT
        bid = chance.choice([TEN, TEN, TEN, TEN - CENT, 0, BAD_PRICE, TEN + 1])
        choices = [
            quote(sym, chance.choice("PQ"), bid, 100, TEN + 5 * CENT, 100, t=t),
            tape_print(sym, price, 100, t=t),
            order(
                sym, str(number), chance.choice([BUY, SELL]), 100, price, t=chance.choice([0, t])
            ),
        ]
        commands += chance.choices(choices, [3, 2, 1])
    return commands


def test_a_repeated_quote_is_dropped_and_all_else_passes_in_place():
    first, other = quoted("10:00"), quoted("10:02", venue="P")
    rest = [
        order("ABC", "b", BUY, 1, TEN, t=at("10:03")),
        mwcb(1, t=at("10:03")),
        clock(at("11:00")),
    ]
    listing = symbol("ABC", t=at("10:00"))

    passed = FeedHandler().apply([listing, first, quoted("10:01"), other, *rest])

    assert passed == [listing, first, other, *rest]


def test_a_dropped_quote_still_moves_the_clock():
    handler = FeedHandler()
    handler.apply([symbol("ABC", t=at("10:00")), quoted("10:00")])

    assert handler.apply([quoted("10:01")]) == [clock(at("10:01"))]
    assert handler.apply([quoted("10:02"), order("ABC", "b", BUY, 1, TEN)]) == [
        order("ABC", "b", BUY, 1, TEN, t=at("10:02"))
    ]


def test_what_a_book_refuses_is_refused_each_time_and_moves_no_band():
    exchange = Exchange()
    exchange.apply([symbol("ABC", t=at("10:00"), prev_close=TEN, tier=1)])
    exchange.apply([quoted("10:00", venue=str(number)) for number in range(MAX_VENUES)])
    refused = [
        quoted("10:01", venue="0", bid=TEN + 1),
        quoted("10:01", venue="one too many"),
        symbol("NEW", prev_close=TEN, round_lot=0, tier=1),
        quoted("10:01", sym="NEW"),
        tape_print("ABC", 2 * TEN, 0),
        tape_print("ABC", BAD_PRICE, 100),
        symbol("ABC", prev_close=2 * TEN, tier=2),
    ]

    caused = exchange.apply(refused * 2)

    assert [event[0] for event in caused] == [events.REJECTED] * len(refused) * 2


def test_a_malformed_command_is_left_for_the_shard_to_refuse():
    malformed = [(), (QUOTE, "noon", "ABC"), (QUOTE, at("10:00"), "ABC"), (QUOTE, 2**63, [])]
    handler = FeedHandler()
    handler.apply([symbol("ABC", t=at("10:00"), tier=1)])

    assert handler.apply(malformed) == malformed


def test_a_users_bands_override_the_computed_ones_for_the_day():
    caused = Exchange().apply(
        [
            symbol("ABC", t=at("10:00"), prev_close=TEN, tier=1),
            bands("ABC", dollars("5"), dollars("15")),
            tape_print("ABC", dollars("12"), 100, t=at("10:01")),
            clock(at("2024-03-26T10:00")),
        ]
    )

    assert [event[3:] for event in caused if event[0] == events.BANDS] == [
        (at("10:00"), dollars("9.50"), dollars("10.50")),
        (at("10:00"), dollars("5"), dollars("15")),
        (at("2024-03-26T09:30"), dollars("11.40"), dollars("12.60")),
    ]


@pytest.mark.parametrize("seed", range(3))
def test_dropping_quotes_changes_no_event(seed):
    commands = a_market(seed, tier=0)

    assert len(FeedHandler().apply(commands)) < len(commands) - 20
    assert Exchange().apply(commands) == Shard().apply(commands)


@pytest.mark.parametrize("seed", range(3))
def test_a_restored_handler_goes_on_as_the_first_would(seed):
    commands = a_market(seed, tier=1)
    steady, restored = FeedHandler(), FeedHandler()

    for start in range(0, len(commands), 7):
        batch = commands[start : start + 7]
        restored = FeedHandler.restore(restored.snapshot())

        assert restored.next_due() == steady.next_due()
        assert restored.apply(batch) == steady.apply(batch)


def test_a_snapshot_can_be_split_by_symbol():
    commands = [command for command in a_market(0, tier=1) if command[1]]
    whole = FeedHandler()
    whole.apply(commands[:100])
    header, books = whole.snapshot()
    part = FeedHandler.restore(Snapshot(header, {"A": books["A"]}))
    later = [command for command in commands[100:] if command[2] == "A"]

    assert part.apply(later) == [c for c in whole.apply(later) if c[2] not in ("B", "C")]


def test_a_snapshot_of_another_version_is_refused():
    with pytest.raises(CurbError, match="version 99"):
        FeedHandler.restore(Snapshot(msgspec.msgpack.encode([99]), {}))
