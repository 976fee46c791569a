"""`helm test`: cross two orders in a test symbol, and find the trade in the metrics.

Its arguments are the exchange's HTTP URL, then the options that `curb send` needs to reach it.
"""

import json
import subprocess
import sys
import time
import urllib.request
import uuid

SYMBOL = "CURB.TEST"
PATIENCE_SECONDS = 240


def fetch(url: str) -> str:
    with urllib.request.urlopen(url, timeout=10) as response:
        return response.read().decode()


def wait_for(what: str, condition) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    cause = ""
    while time.monotonic() < deadline:
        try:
            if condition():
                print(f"ok: {what}", flush=True)
                return
        except OSError as error:
            cause = f" ({error})"
        time.sleep(0.5)
    sys.exit(f"failed: {what}{cause}")


def counted_trades(url: str) -> float:
    lines = fetch(f"{url}/metrics").splitlines()
    return sum(float(line.split()[-1]) for line in lines if line.startswith("curb_shard_trades_"))


def cross_two_orders(options: list[str]) -> list[dict]:
    order = {"cmd": "order", "sym": SYMBOL, "qty": 100, "price": "10.00"}
    buy = uuid.uuid4().hex
    commands = [
        {"cmd": "symbol", "sym": SYMBOL, "prev_close": "10.00"},
        order | {"id": buy, "side": "buy"},
        order | {"id": uuid.uuid4().hex, "side": "sell", "tif": "ioc"},
        {"cmd": "cancel", "sym": SYMBOL, "id": buy},
        {"cmd": "book", "sym": SYMBOL},
    ]
    lines = "".join(json.dumps(command) + "\n" for command in commands)
    sent = subprocess.run(
        ["curb", "send", "-", *options], input=lines, stdout=subprocess.PIPE, text=True, check=False
    )
    print(sent.stdout, end="", flush=True)
    if sent.returncode:
        sys.exit("failed: the cluster takes commands")
    return [json.loads(line) for line in sent.stdout.splitlines()]


def main(url: str, *options: str) -> None:
    wait_for("every shard is ready", lambda: fetch(f"{url}/readyz"))
    before = counted_trades(url)
    events = {event["event"]: event for event in cross_two_orders(list(options))}
    if events["book"]["state"] != "core":
        print(f"ok: the book answers, but cannot trade while it is {events['book']['state']}")
    elif "trade" in events:
        wait_for("the orders traded, and the metrics show it", lambda: counted_trades(url) > before)
    else:
        sys.exit("failed: the orders trade")


main(*sys.argv[1:])
