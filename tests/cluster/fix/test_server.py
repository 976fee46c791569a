"""The gateway of a real `curb up`, over TLS, with clients that are slow, silent or hostile."""

import os
import select
import signal
import socket
import ssl
import subprocess
import sys
import time
from contextlib import ExitStack, closing, suppress

import pytest

from cluster.entries import Damaged
from cluster.fix.acceptor import MAX_STRANGERS
from cluster.fix.store import LEDGER, WRITER, Store
from shards.errors import CurbError
from tests.cluster.fix.wire_format import Speaker, take_messages
from tests.cluster.rig import bench, frozen, lines, listing, order, up
from tests.program import ROOT, curb

FIRMS = "".join(
    f'[{name}]\npassword = "{name.lower()}-secret"\n{settings}\n'
    for name, settings in {
        "GOOD": "",
        "SLOW": "throttle = 100000",
        "AWAY": "",
        "SWEPT": "cancel_on_disconnect = true",
    }.items()
)
CERTIFY = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=curb"


class Venue:
    def __init__(self, folder):
        self.folder = folder
        self.cert, key = folder / "cert.pem", folder / "key.pem"
        names = ("-addext", "subjectAltName=IP:127.0.0.1", "-out", self.cert, "-keyout", key)
        subprocess.run(["openssl", *CERTIFY.split(), *names], check=True, capture_output=True)
        (folder / "firms.toml").write_text(FIRMS)
        (folder / "symbols.jsonl").write_text(lines(listing("ABC"), listing("DEF")))
        self.running = ExitStack()

    def start(self, shards):
        options = ["--firms", "firms.toml", "--symbols", "symbols.jsonl", "--shards", shards]
        options += ["--fix-port", 0, "--fix-tls-cert", "cert.pem", "--fix-tls-key", "key.pem"]
        cluster = up(self.folder / "data", *options, log=self.folder / "log", cwd=self.folder)
        self.cluster = self.running.enter_context(cluster)
        host, _, port = self.cluster.serving["fix"].rpartition(":")
        self.address = (host, int(port))

    def plain(self):
        return socket.create_connection(self.address, timeout=90)

    def secure(self):
        context = ssl.create_default_context(cafile=self.cert)
        return context.wrap_socket(self.plain(), server_hostname="127.0.0.1")


class Client(Speaker):
    def __init__(self, venue, firm):
        super().__init__(firm)
        self.venue = venue
        self.log_on("141=Y")

    def log_on(self, more=""):
        self.socket, self.unread, self.inbox = self.venue.secure(), bytearray(), []
        self.send(self.logon(f"108=300 {more}"))
        assert self.read(1) == ["35=A"]

    def send(self, *texts):
        self.socket.sendall(b"".join(self.message(text, time.time_ns()) for text in texts))

    def read(self, count):
        while len(self.inbox) < count and (data := self.socket.recv(65536)):
            self.unread += data
            self.inbox += take_messages(self.unread)
        messages, self.inbox = self.inbox[:count], self.inbox[count:]
        return messages

    def is_served(self):
        self.send("35=D 11=probe 55=ABC 54=1 38=100 40=2 44=1.00 59=3")
        return self.read(2) == ["150=0", "150=4"]

    def close(self):
        with closing(self.socket), suppress(OSError):
            self.send("35=5")
            self.read(sys.maxsize)


@pytest.fixture(scope="module")
def venue(tmp_path_factory):
    venue = Venue(tmp_path_factory.mktemp("fix"))
    with venue.running:
        venue.start(shards=1)
        yield venue
    log = (venue.folder / "log").read_text()
    assert "Traceback" not in log
    assert "secret" not in log


@pytest.fixture
def client(venue):
    with ExitStack() as clients:
        yield lambda firm: clients.enter_context(closing(Client(venue, firm)))


def example(venue, password, *order):
    command = [sys.executable, ROOT / "examples/fix_client.py", venue.cluster.serving["fix"]]
    return subprocess.run(
        [*command, "GOOD", *order, "--ca", venue.cert],
        env=os.environ | {"CURB_FIX_PASSWORD": password},
        capture_output=True,
        text=True,
        check=False,
    )


def test_the_example_client_trades_on_loopback(venue):
    venue.cluster.send(order("ABC", "s", "sell"))

    filled = example(venue, "good-secret", "buy", "100", "ABC", "10.00", "--wait", "60")
    refused = example(venue, "wrong", "buy", "100", "ABC", "10.00")

    assert venue.address[0] == "127.0.0.1"
    assert filled.returncode == 0, filled.stderr
    assert filled.stdout.endswith(" filled 100 at 10.00 on CURB: 100 done at 10.00, 0 open\n")
    assert refused.returncode == 1
    assert refused.stderr == "the logon was refused: Password(554) is wrong or missing\n"


def test_a_logon_in_the_clear_is_not_answered(venue):
    speaker = Speaker("GOOD")
    with venue.plain() as connection:
        connection.sendall(speaker.message(speaker.logon("141=Y"), time.time_ns()))

        assert b"FIX" not in connection.recv(65536)


def test_a_crowd_of_stalled_handshakes_keeps_nobody_out(venue, client):
    with ExitStack() as stack:
        crowd = [stack.enter_context(venue.plain()) for _ in range(MAX_STRANGERS + 20)]

        assert client("GOOD").is_served()
        assert crowd[0].recv(1) == b""


def test_an_endless_message_is_cut_off(client):
    good, endless = client("GOOD"), client("SLOW")

    with pytest.raises((ConnectionError, ssl.SSLError)):
        for _ in range(10_000):
            endless.socket.sendall(b"8=FIX.4.2\x019=100\x0135=D\x0158=" + b"x" * 65536)

    assert good.is_served()


def test_a_client_that_asks_and_never_reads_is_cut_off(client):
    good, deaf = client("GOOD"), client("SLOW")

    with pytest.raises((ConnectionError, ssl.SSLError)):
        for _ in range(100_000):
            deaf.send(f"35=1 112={'x' * 8000}")

    assert good.is_served()


def test_a_slow_reader_holds_nobody_up_and_misses_nothing(client):
    good, slow = client("GOOD"), client("SLOW")
    padding = " ".join(f"{tag}={'x' * 128}" for tag in (50, 57, 116, 1))  # repeated in each report

    slow.send(*(f"35=D {padding} 11={n} 55=DEF 54=1 38=1 40=2 44=1 59=3" for n in range(1000)))

    assert good.is_served()
    reports = slow.read(2000)
    assert [(r[11], r[150]) for r in reports] == [(str(n), s) for n in range(1000) for s in "04"]
    assert [int(report[34]) for report in reports] == list(range(2, 2002))


def test_nothing_goes_out_before_it_is_stored(venue, client):
    good = client("GOOD")

    with frozen(venue.cluster.status()["redis_pid"]):
        good.send("35=1 112=stored")
        assert select.select([good.socket], [], [], 0.5)[0] == []

    assert good.read(1) == ["35=0 112=stored"]


def test_a_session_rides_out_a_killed_redis(venue, client):
    good = client("GOOD")

    os.kill(venue.cluster.status()["redis_pid"], signal.SIGKILL)

    assert good.is_served()


def test_sessions_outlive_the_whole_cluster_and_a_resharding(venue, client):
    away, swept = client("AWAY"), client("SWEPT")
    for firm in (swept, away):
        firm.send("35=D 11=a 55=DEF 54=1 38=300 40=2 44=10.00")
        assert firm.read(1) == ["150=0"]

    venue.running.close()
    assert away.read(2) == ["35=5 58=the gateway is stopping"]
    for firm in (swept, away):
        firm.socket.close()
    with up(venue.folder / "data", log=venue.folder / "log") as without_gateway:
        assert without_gateway.serving["fix"] is None
        without_gateway.send(order("DEF", "s", "sell"))
    venue.start(shards=2)
    away.log_on()
    swept.log_on()

    assert away.read(1) == ["34=5 11=a 150=1 14=100 151=200"]
    assert swept.read(1) == ["11=a 150=4 14=0 58=cancel_on_disconnect"]


def test_the_store_shuts_out_an_old_gateway_and_notices_loss_and_damage(tmp_path):
    with bench(tmp_path) as cluster:
        old, new, link = Store(cluster.connection), Store(cluster.connection), cluster.links[0]
        old.take_over()
        old.commit({"kept": b"1", "gone": b"2"})
        old.commit({"gone": None})

        assert new.take_over() == {"kept": b"1"}
        with pytest.raises(CurbError, match="another FIX gateway has taken over"):
            old.commit({"kept": b"3"})
        new.commit({"kept": b"4"})
        link.call("HSET", WRITER, "commits", 0)
        with pytest.raises(ConnectionError, match="lost"):
            new.commit({"kept": b"5"})
        link.call("HSET", LEDGER, "kept", "scribble")
        with pytest.raises(Damaged, match="kept"):
            new.take_over()


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        (["--firms", "absent.toml"], 2, "absent.toml: cannot read it"),
        (["--firms", "firms.toml", "--fix-tls-key", "key.pem"], 2, "needs --fix-tls-cert"),
        (["--firms", "firms.toml", "--fix-tls-cert", "cert.pem"], 2, "must also hold its"),
        (["--firms", "firms.toml", "--fix-port", "TAKEN"], 1, "cannot serve FIX on 127.0.0.1"),
    ],
)
def test_bad_options_are_refused_before_anything_starts(venue, tmp_path, options, status, message):
    options = [venue.address[1] if option == "TAKEN" else option for option in options]

    done = curb("up", "--data", tmp_path / "data", *options, cwd=venue.folder)

    assert (done.returncode, done.stdout) == (status, "")
    assert message in done.stderr
    assert len(done.stderr.splitlines()) == 1
