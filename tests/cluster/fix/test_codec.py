import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cluster.fix.codec import Framer, Garbled, format_timestamp, frame, pack, parse_timestamp
from shards.times import DEFAULT_START, SECOND
from tests.cluster.fix.fuzz import framed
from tests.cluster.fix.wire_format import take_messages

FIRST, SECOND_MESSAGE = framed(b"35=0|112=first"), framed(b"35=0|112=second")


def read(*chunks):
    framer, messages = Framer(), []
    for chunk in chunks:
        framer.feed(chunk)
        while True:
            try:
                if (message := framer.take()) is None:
                    break
                messages.append(message)
            except Garbled:
                continue
    return messages


@pytest.mark.parametrize(
    "garbled",
    [
        b"",
        b"\r\n",
        b"8=FI",
        b"8=FIX.4.2\x01",
        b"8=FIX.4.2\x019=-5\x0135=0\x0110=000\x01",
        FIRST.replace(b"first", b"forst"),
        FIRST.replace(b"9=15", b"9=11"),
        framed(b"34=1|35=0"),
        framed(b"35=0|junk"),
        framed(b"35=0|95=9|96=short"),
    ],
)
def test_the_next_message_is_found_however_the_stream_is_cut(garbled):
    stream = FIRST + garbled + SECOND_MESSAGE

    for size in (1, 2, 3, 7, 31, len(stream)):
        chunks = [stream[at : at + size] for at in range(0, len(stream), size)]
        assert [message[112] for message in read(*chunks)] == ["first", "second"]


def test_a_data_field_may_hold_what_looks_like_other_fields():
    [message] = read(framed(b"35=A|95=12|96=a|10=000|8=b|108=30"))

    assert message.fields == [(35, "A"), (95, "12"), (96, "a\x0110=000\x018=b"), (108, "30")]


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.text(), st.text())
def test_no_text_can_forge_a_field(before, after):
    written = frame(pack([(35, "8"), (58, f"{before}\x0139=2\x01{after}")]))

    [message] = take_messages(bytearray(written))
    assert list(message) == [35, 58]


def test_timestamps_are_utc_and_may_be_finer_than_fix_allows():
    assert format_timestamp(DEFAULT_START + 1_999_999) == "20240102-15:00:00.001"
    assert parse_timestamp("20240102-15:00:00.000001") == DEFAULT_START + 1000
    assert parse_timestamp("20240102-14:59:60") == DEFAULT_START
    assert parse_timestamp("20240102-15:00:01") == DEFAULT_START + SECOND
    assert parse_timestamp("20240102-24:00:00") is None
