"""Log on to Curb's FIX gateway, send one order, and print its reports. It needs only Python.

    export CURB_FIX_PASSWORD=...
    python examples/fix_client.py 127.0.0.1:9878 ABCD buy 100 ABC 10.00
    python examples/fix_client.py 127.0.0.1:9878 ABCD buy 100 ABC 10.05 --tag 18=M --wait 60

It resets the sequence numbers at each logon, so it stores nothing and never asks for a resend.
A real system should use a FIX engine: docs/fix.md has the settings for QuickFIX.
"""

import argparse
import os
import re
import socket
import ssl
import sys
import time
from datetime import UTC, datetime

Message = dict[int, str]

SOH = "\x01"
HEARTBEAT_S = 30
SIDES = {"buy": 1, "sell": 2, "short": 5, "short_exempt": 6}
STEPS = {
    **{"0": "new", "1": "partly filled", "2": "filled", "4": "cancelled"},
    **{"5": "replaced", "8": "rejected", "D": "restated"},
}


class Session:
    def __init__(self, connection: socket.socket, firm: str, exchange: str) -> None:
        self.connection = connection
        self.header = [(49, firm), (56, exchange)]
        self.number = 0
        self.sent_at = time.monotonic()
        self.unread = ""

    def send(self, type: str, *fields: tuple[int, object]) -> None:
        self.number += 1
        self.sent_at = time.monotonic()
        header = [(35, type), *self.header, (34, self.number), (52, utc_now())]
        body = "".join(f"{tag}={value}{SOH}" for tag, value in (*header, *fields)).encode()
        message = f"8=FIX.4.2{SOH}9={len(body)}{SOH}".encode() + body
        self.connection.sendall(message + f"10={sum(message) % 256:03d}{SOH}".encode())

    def receive(self, timeout: float) -> Message | None:
        """The next message, or None after `timeout`. It keeps the session alive meanwhile."""
        deadline = time.monotonic() + timeout
        while not (end := re.search(rf"{SOH}10=\d{{3}}{SOH}", self.unread)):
            if time.monotonic() >= deadline:
                return None
            if time.monotonic() - self.sent_at >= HEARTBEAT_S:
                self.send("0")
            self.read()
        text, self.unread = self.unread[: end.start()], self.unread[end.end() :]
        fields = (field.partition("=") for field in text.split(SOH))
        message = {int(tag): value for tag, _, value in fields}
        if message[35] == "1":  # a TestRequest
            self.send("0", (112, message[112]))
        return message

    def read(self) -> None:
        self.connection.settimeout(0.2)
        try:
            data = self.connection.recv(65536)
        except TimeoutError:
            return
        if not data:
            sys.exit("the gateway closed the connection: its log says why")
        self.unread += data.decode("latin-1")


def utc_now() -> str:
    return datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]


def describe(report: Message) -> str:
    line = f"{report[11]} {STEPS.get(report[150], report[150])}"
    if report[150] in ("1", "2"):
        line += f" {report[32]} at {report[31]} on {report[30]}"
    line += f": {report[14]} done at {report[6]}, {report[151]} open"
    return f"{line} ({report[58]})" if 58 in report else line


def trade(session: Session, options: argparse.Namespace) -> int:
    password = os.environ.get("CURB_FIX_PASSWORD") or sys.exit("set CURB_FIX_PASSWORD")
    session.send("A", (98, 0), (108, HEARTBEAT_S), (141, "Y"), (554, password))
    answer = session.receive(60) or {}
    if answer.get(35) != "A":
        sys.exit(f"the logon was refused: {answer.get(58, 'no answer')}")

    id = f"order-{time.time_ns() // 1000}"
    order = {11: id, 21: 1, 55: options.symbol, 54: SIDES[options.side], 38: options.qty}
    order |= {40: 2, 44: options.price} if options.price else {40: 1}
    session.send("D", *(order | {60: utc_now()} | dict(options.tag)).items())

    status, deadline = "", time.monotonic() + 60
    while status not in ("2", "4", "8"):  # filled, cancelled, rejected
        message = session.receive(deadline - time.monotonic())
        if message is None:
            break
        if message[35] in ("3", "5"):
            sys.exit(f"refused: {message.get(58)}")
        if message[35] == "8":  # earlier orders' reports come too, if the firm was away for them
            print(describe(message), flush=True)
            if message[11] == id:
                deadline = deadline if status else time.monotonic() + options.wait
                status = message[39]

    session.send("5")
    while (message := session.receive(10)) and message[35] != "5":
        if message[35] == "8":
            print(describe(message))
    return 1 if status in ("", "8") else 0


def tag(text: str) -> tuple[int, str]:
    number, _, value = text.partition("=")
    return int(number), value


def address(text: str) -> tuple[str, int]:
    host, _, port = text.rpartition(":")
    return host.strip("[]"), int(port)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("address", type=address, help="HOST:PORT, as `curb up` prints it")
    parser.add_argument("firm")
    parser.add_argument("side", choices=SIDES)
    parser.add_argument("qty", type=int)
    parser.add_argument("symbol")
    parser.add_argument("price", nargs="?", help="leave it out for a market order")
    parser.add_argument("--tag", type=tag, action="append", default=[], metavar="TAG=VALUE")
    parser.add_argument("--wait", type=float, default=1, help="seconds to wait for fills")
    parser.add_argument("--ca", metavar="FILE", help="use TLS, and trust this certificate")
    parser.add_argument("--exchange", default="CURB", help="the gateway's CompID")
    options = parser.parse_args()
    try:
        connection = socket.create_connection(options.address, timeout=60)
        if options.ca:
            context = ssl.create_default_context(cafile=options.ca)
            connection = context.wrap_socket(connection, server_hostname=options.address[0])
        with connection:
            return trade(Session(connection, options.firm, options.exchange), options)
    except OSError as error:
        sys.exit(f"cannot talk to the gateway: {error}")


if __name__ == "__main__":
    sys.exit(main())
