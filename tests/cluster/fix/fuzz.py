"""Fuzzing the parser and the session. test_fuzz.py runs the same checks on fixed inputs.

    pip install atheris
    python -m tests.cluster.fix.fuzz parser -max_total_time=300
    python -m tests.cluster.fix.fuzz session -max_total_time=300

A session's input is a script. Each line is a message with `|` between its fields, which gets a
true header and frame unless it brings its own tags, or else one of the STEPS.
"""

import sys
from contextlib import suppress

from cluster.fix import codec, dictionary
from tests.cluster.fix.floor import Floor
from tests.cluster.fix.wire_format import timestamp, with_checksum

STEPS = {
    b"wait": lambda trader: trader.floor.wait(20),
    b"kill": lambda trader: trader.floor.restart(),
    b"drop": lambda trader: trader.hang_up(),
    b"stall": lambda trader: setattr(trader.floor, "stalled", not trader.floor.stalled),
    b"slow": lambda trader: setattr(trader.wire, "congested", not trader.wire.congested),
    b"sell": lambda trader: trader.floor.outside("order", id="s", side="sell", qty=100, price=10),
    b"close": lambda trader: trader.floor.go_to("16:00"),
}


def framed(body):
    body = body.replace(b"|", b"\x01") + b"\x01"
    return with_checksum(b"8=FIX.4.2\x019=%d\x01%b" % (len(body), body))


def parser(data):
    """Any bytes give messages that can be checked, and leave a bounded remainder."""
    framer = codec.Framer()
    for chunk in (framed(data), data[: len(data) // 2], data[len(data) // 2 :]):
        framer.feed(chunk)
        while True:
            try:
                with suppress(codec.Garbled):
                    if (message := framer.take()) is None:
                        break
                    str(dictionary.check(message))
            except codec.Endless:
                return
    assert len(framer) < codec.MAX_BODY_BYTES + 64


def session(data):
    """Whatever one firm sends, it gets valid FIX back, and another firm is still served."""
    floor = Floor(pillar_tags=True, max_order_qty=100_000)
    trader, bystander = floor.trader(), floor.trader("WXYZ", "108=300")
    lines = data.split(b"\n")[:14]  # too few to wait out the bystander's heartbeat
    for line in lines:
        if line in STEPS:
            STEPS[line](trader)
            answers = trader.read()
        else:
            answers = trader.log_on() if trader.wire.closed else []
            answers += trader.send_bytes(framed(_with_header(trader, line)))
        for answer in answers:
            assert dictionary.check(codec.Message(list(answer.items()))) is None, answer
    if b"kill" in lines:
        bystander.log_on()
    assert bystander.send("35=1 112=alive")[-1] == "35=0 112=alive"
    floor.restart()


def _with_header(trader, line):
    kind, _, rest = line.replace(b"NOW", timestamp(trader.floor.now).encode()).partition(b"|")
    header = {34: trader.next_number, 49: "ABCD", 56: "CURB", 52: timestamp(trader.floor.now)}
    ours = [f"{tag}={value}".encode() for tag, value in header.items() if b"|%d=" % tag not in line]
    trader.next_number += b"|34=" not in line
    return b"|".join(filter(None, (b"35=" + kind, *ours, rest)))


if __name__ == "__main__":
    import atheris

    for name, module in list(sys.modules.items()):
        if name.startswith("cluster.fix."):
            for owner in (module, *[v for v in vars(module).values() if isinstance(v, type)]):
                for member in list(vars(owner).values()):
                    if hasattr(member, "__code__") and member.__module__ == name:
                        atheris.instrument_func(member)
    atheris.Setup(sys.argv[1:], {"parser": parser, "session": session}[sys.argv[1]])
    atheris.Fuzz()
