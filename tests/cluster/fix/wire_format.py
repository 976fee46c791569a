"""FIX as a client writes and reads it, sharing no code with the gateway.

Tests write fields as `"35=D 11=a"`, and compare a message with the fields that they care about.
"""

import re
from datetime import UTC, datetime

MESSAGE = re.compile(rb"(8=FIX\.4\.2\x019=(\d+)\x01(.*?\x01))10=(\d{3})\x01", re.DOTALL)


class Fields(dict):
    """A message by tag. It equals a text such as `"35=8 39=0 41="` if it has those values."""

    def __eq__(self, text):
        return all(self.get(tag, "") == value for tag, value in pairs(text))

    def __repr__(self):
        return " ".join(f"{tag}={value}" for tag, value in self.items())


def pairs(text):
    fields = re.split(r" (?=-?\d+=)", text.strip()) if text.strip() else []
    return [(int(field.partition("=")[0]), field.partition("=")[2]) for field in fields]


def timestamp(t):
    return datetime.fromtimestamp(t // 10**9, UTC).strftime("%Y%m%d-%H:%M:%S")


def with_checksum(message):
    return message + b"10=%03d\x01" % (sum(message) % 256)


def encode(fields, version="FIX.4.2"):
    body = "".join(f"{tag}={value}\x01" for tag, value in fields).encode("latin-1")
    return with_checksum(b"8=%b\x019=%d\x01%b" % (version.encode(), len(body), body))


def take_messages(buffer):
    """Remove the whole messages from the front of a bytearray, checking each one's frame."""
    messages = []
    while found := MESSAGE.match(buffer):
        assert int(found[2]) == len(found[3])
        assert int(found[4]) == sum(found[1]) % 256
        fields = [field.partition("=") for field in found[3].decode("latin-1").split("\x01")[:-1]]
        messages.append(Fields((int(tag), value) for tag, _, value in fields))
        assert len(messages[-1]) == len(fields), "a tag stands twice"
        assert all(messages[-1].values()), "a tag has no value"
        del buffer[: found.end()]
    return messages


class Speaker:
    """Numbers and addresses one firm's messages."""

    HEADER = frozenset((34, 43, 49, 50, 52, 56, 57, 97, 115, 116, 122))

    def __init__(self, firm):
        self.firm = firm
        self.next_number = 1

    def message(self, text, now):
        """Header fields in `text` override ours. One with its own number takes none of ours."""
        (_, kind), *fields = pairs(text)
        header = {34: self.next_number, 49: self.firm, 56: "CURB", 52: timestamp(now)}
        header |= {tag: value for tag, value in fields if tag in self.HEADER}
        self.next_number += all(tag != 34 for tag, _ in fields)
        body = [(tag, value) for tag, value in fields if tag not in self.HEADER]
        return encode([(35, kind), *header.items(), *body])

    def logon(self, text=""):
        fields = {35: "A", 98: 0, 108: 30, 554: f"{self.firm.lower()}-secret"} | dict(pairs(text))
        return " ".join(f"{tag}={value}" for tag, value in fields.items() if value != "")
