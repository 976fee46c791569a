"""Past one machine: outside Redis servers with TLS, and Ray nodes that die or are cut off."""

import json
import os
import subprocess
from contextlib import ExitStack

import psutil
import pytest

from tests.cluster.rig import by_symbol, free_port, lines, listing, order, parsed, started, up
from tests.program import CURB, curb, wait_until
from tests.tools import tool

PASSWORD = "a p@ss/word #1"
SECRETS = os.environ | {"CURB_REDIS_PASSWORD": PASSWORD, "RAY_AUTH_TOKEN": "one-token-for-all"}
SYMBOLS = ("ABC", "DEF", "XYZ")


def shell(*command):
    subprocess.run(list(map(str, command)), check=True, capture_output=True)


@pytest.fixture
def tls_servers(tmp_path):
    cert, key = tmp_path / "cert.pem", tmp_path / "key.pem"
    shell(
        *(tool("openssl"), "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=redis"),
        *("-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", cert),
    )
    with ExitStack() as stack:
        urls = []
        for port in (free_port(), free_port()):
            (home := tmp_path / str(port)).mkdir()
            (home / "conf").write_text(
                f"bind 127.0.0.1\nport 0\ntls-port {port}\ntls-cert-file {cert}\n"
                f'tls-key-file {key}\ntls-auth-clients no\nrequirepass "{PASSWORD}"\n'
                "appendonly yes\nlogfile log\n"
            )
            server = stack.enter_context(subprocess.Popen([tool("redis-server"), "conf"], cwd=home))
            stack.callback(server.kill)
            urls.append(f"rediss://127.0.0.1:{port}?ssl_ca_certs={cert}")
        yield urls


def test_two_outside_servers_with_a_password_and_tls(tls_servers, tmp_path):
    first, second = tls_servers
    text = lines(*[step for sym in SYMBOLS for step in (listing(sym), order(sym, "a"))])
    servers = ("--redis", first, "--redis", second)
    with up(tmp_path / "data", *servers, log=tmp_path / "log", env=SECRETS) as cluster:
        printed = parsed(curb("send", "-", "--redis", first, stdin=text, env=SECRETS).stdout)
        stored = parsed(curb("events", "--redis", first, env=SECRETS).stdout)
        status = cluster.status()
        command_lines = [process.cmdline() for process in cluster.family()]
        without_password = curb("status", "--redis", first)
        without_trust = curb("status", "--redis", first.partition("?")[0], env=SECRETS)
        intruder = curb("up", "--data", tmp_path / "other", *servers, env=SECRETS)

    assert len(printed) == 3
    assert by_symbol(stored) == by_symbol(printed)
    assert [feed["shards"] for feed in status["feed"]] == [[0], [1]]
    assert "set its appendfsync to always" in cluster.log.read_text()
    assert "CURB_REDIS_PASSWORD" in without_password.stderr
    assert "self-signed certificate" in without_trust.stderr
    assert "another data folder" in intruder.stderr
    kept = [path.read_bytes() for path in cluster.data.rglob("*") if path.is_file()]
    assert "word" not in repr([status, command_lines, cluster.log.read_text(), kept]).replace(
        "password", ""
    )


class Network:
    """Hosts 10.77.0.N, each a network namespace, joined by a bridge and with no way out."""

    def __init__(self, stack, hosts):
        self.name = f"curb{os.getpid()}"
        for host in ("switch", *hosts):
            shell("ip", "netns", "add", f"{self.name}-{host}")
            stack.callback(shell, "ip", "netns", "delete", f"{self.name}-{host}")
        self.ip("switch", "link", "add", "bridge", "up", "type", "bridge")
        for host in hosts:
            peer = ("peer", "name", "eth0", "netns", f"{self.name}-{host}")
            self.ip("switch", "link", "add", f"to{host}", "type", "veth", *peer)
            self.ip("switch", "link", "set", f"to{host}", "master", "bridge", "up")
            self.ip(host, "address", "add", f"10.77.0.{host}/24", "dev", "eth0")
            self.ip(host, "link", "set", "eth0", "up")
            self.ip(host, "link", "set", "lo", "up")

    def ip(self, host, *arguments):
        shell("ip", "-n", f"{self.name}-{host}", *arguments)

    def on(self, host):
        return ["ip", "netns", "exec", f"{self.name}-{host}"]


@pytest.fixture
def network():
    with ExitStack() as stack:
        try:
            made = Network(stack, hosts=range(1, 6))
        except (OSError, subprocess.CalledProcessError):
            pytest.skip("cannot make network namespaces")
        yield made


def test_shards_spread_over_hosts_and_leave_one_that_dies_or_is_cut_off(network, tmp_path):
    """Host 1 runs `curb up` and a Redis, 2 Ray's head and a Redis, and 3 to 5 Ray's workers."""
    ray, first = ("--ray", "10.77.0.2:6380"), ("--redis", "redis://10.77.0.1:6379")

    def client(*arguments, stdin=None):
        command = [*network.on(2), *CURB, *arguments, *first]
        done = subprocess.run(command, input=stdin, capture_output=True, text=True, env=SECRETS)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def trade(id):
        steps = [order(sym, side + id, side) for sym in SYMBOLS for side in ("buy", "sell")]
        return parsed(client("send", "-", stdin=lines(*map(listing, SYMBOLS), *steps)))

    def hosts():
        shards = json.loads(client("status", "--json"))["shards"]
        return [int(shard["node"].rpartition(".")[2]) for shard in shards]

    with ExitStack() as stack:

        def start(host, *arguments):
            options = {"log": tmp_path / f"log{host}", "prefix": network.on(host), "env": SECRETS}
            return stack.enter_context(started(*arguments, **options))

        workers = {host: start(host, "node", *ray, "--cpus", 1) for host in (3, 4, 5)}
        for host in (1, 2):
            start(host, "store", "--data", tmp_path / f"store{host}", "--host", f"10.77.0.{host}")
        start(2, "node", "--head", "--host", "10.77.0.2")
        serving = start(
            *(1, "up", "--data", tmp_path / "data", "--shards", 3, "--patience", 3),
            *(*ray, "--ray-nodes", 3, *first, "--redis", "redis://10.77.0.2:6379"),
        ).stdout.readline()
        assert serving, (tmp_path / "log1").read_text()
        printed = trade("1")
        assert sorted(hosts()) == [3, 4, 5]

        network.ip("switch", "link", "set", "to3", "down")
        printed += trade("2")
        assert 3 not in hosts()

        network.ip("switch", "link", "set", "to3", "up")
        for process in psutil.Process(workers[4].pid).children(recursive=True)[1:]:
            process.kill()
        printed += trade("3")
        wait_until(lambda: 4 not in hosts(), "the shards to leave host 4")

        assert [event["event"] for event in printed].count("trade") == 9
        assert by_symbol(parsed(client("events"))) == by_symbol(printed)
        client("verify")
