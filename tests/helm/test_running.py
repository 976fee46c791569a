"""Run what the rendered chart says, pod by pod, and use it. The tests share one release."""

import base64
import json
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from tests.helm.chart import EVERYTHING, NAMESPACE, of_kind, render
from tests.helm.kubernetes import Kubernetes
from tests.helm.network import has_namespaces, within
from tests.program import ROOT, wait_until
from tests.tools import tool

REDIS = f"--redis=redis://demo-curb-redis-0.demo-curb-redis.{NAMESPACE}.svc:6379"
GATEWAY = f"demo-curb-fix.{NAMESPACE}.svc"
PASSWORDS = {"ABCD": "first-firms-password", "WXYZ": "second-firms-password"}


def secret(name, files):
    data = {key: base64.b64encode(text.encode()).decode() for key, text in files.items()}
    return {"kind": "Secret", "metadata": {"name": name}, "data": data}


def certificate(folder):
    make = f"req -x509 -newkey ed25519 -nodes -keyout tls.key -out tls.crt -subj /CN={GATEWAY}"
    words = [tool("openssl"), *make.split(), "-addext", f"subjectAltName=DNS:{GATEWAY}"]
    subprocess.run(words, cwd=folder, check=True, capture_output=True)
    return {name: (folder / name).read_text() for name in ("tls.crt", "tls.key")}


@pytest.fixture(scope="module")
def kubernetes(tmp_path_factory):
    """The release, started in the worst order: each pod before all that it needs."""
    if not has_namespaces():
        pytest.skip("this needs root, and the right to make namespaces")
    for name in ("ip", "nft", "bwrap", "tini", "nsenter", "setpriv"):
        tool(name)
    folder = tmp_path_factory.mktemp("kubernetes")
    own = [secret("firms", PASSWORDS), secret("gateway-tls", certificate(folder))]
    cluster = Kubernetes(folder)
    try:
        cluster.store(render(EVERYTHING) + own)
        cluster.start("exchange", "ray-worker")
        exchange, worker = cluster.of("exchange")[0], cluster.of("ray-worker")[0]
        wait_until(lambda: "waiting for" in exchange.log(), "the exchange to miss Redis")
        wait_until(lambda: "waiting for" in worker.log(), "a worker to miss the head")
        assert exchange.get("http", "/healthz")[0] == 200
        assert exchange.get("http", "/readyz")[0] == 503
        cluster.start("redis", "ray-head")
        cluster.wait_until_ready()
        yield cluster
    finally:
        cluster.close()


def in_exchange(kubernetes, *words):
    done = kubernetes.of("exchange")[0].execute("curb", *words, "--data", "/data/curb")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def start_sender(kubernetes):
    return kubernetes.run(
        "test", ["curb", "send", "-", REDIS, "--timeout=200"], stdin=subprocess.PIPE
    )


def tell(sender, *commands):
    sender.process.stdin.writelines(json.dumps(command) + "\n" for command in commands)
    sender.process.stdin.flush()


def events_of(kubernetes, sender):
    sender.process.stdin.close()
    return [json.loads(line) for line in kubernetes.finish(sender).splitlines()]


def order(sym, id, side, price, **fields):
    return {"cmd": "order", "sym": sym, "id": id, "side": side, "qty": 100, "price": price} | fields


def test_pods_start_in_any_order_without_a_restart(kubernetes):
    status = json.loads(in_exchange(kubernetes, "status", "--json"))

    assert [pod.name for pod in kubernetes.ever if pod.restarts] == []
    assert [shard["up"] for shard in status["shards"]] == [True] * 3
    assert {shard["node"] for shard in status["shards"]} == {
        pod.ip for pod in kubernetes.of("ray-worker")
    }


def test_containers_are_not_root_and_cannot_write_their_image(kubernetes):
    exchange = kubernetes.of("exchange")[0]

    assert Path(f"/proc/{exchange.first_pid}").stat().st_uid == 10001
    assert "Read-only" in exchange.execute("touch", "/etc/mine").stderr


def test_helm_test_trades(kubernetes):
    assert "ok: the orders traded" in kubernetes.finish(kubernetes.run("test"))


def test_the_load_job_loses_nothing(kubernetes):
    result = json.loads(kubernetes.finish(kubernetes.run("load")))

    assert result["lost"] == 0
    assert result["answered"] > 100


def test_a_symbol_has_the_pilot_group_and_the_rulebook_of_its_values(kubernetes):
    sender = start_sender(kubernetes)

    tell(
        sender,
        order("HOT", "off-grid", "buy", "4.51"),
        order("HOT", "tracker", "buy", "4.50", type="tracking"),
        order("ABC", "control", "buy", "9.51", type="tracking"),
    )

    answers = {event["id"]: event.get("reason") for event in events_of(kubernetes, sender)}
    assert answers == {"off-grid": "bad_price", "tracker": "not_offered", "control": None}


def test_a_firm_trades_by_fix_over_tls_with_the_password_in_its_secret(kubernetes):
    client = f"python {ROOT}/examples/fix_client.py {GATEWAY}:9878 ABCD buy 100 ABC 9.40"
    command = (
        f"CURB_FIX_PASSWORD=$(cat /etc/curb-passwords/ABCD) {client} --ca /etc/curb-tls/tls.crt"
    )

    kubernetes.finish(kubernetes.run("exchange", ["sh", "-c", command], labels={}))

    assert '"mpid":"ABCD"' in in_exchange(kubernetes, "events", "--sym", "ABC")


def test_the_network_policy_opens_only_what_the_values_say(kubernetes):
    stranger = kubernetes.run("test", ["tini", "sleep", "200"], labels={})
    client = kubernetes.run("test", ["tini", "sleep", "200"], labels={"curb-client": "true"})
    services = [kubernetes.of(name)[0] for name in ("exchange", "redis", "ray-head", "ray-worker")]

    def open_to(visitor):
        ports = [(pod.ip, port) for pod in services for port in pod.container["ports"]]
        return [
            port["name"] for ip, port in ports if visitor.reaches(ip, port["containerPort"], 0.3)
        ]

    assert open_to(stranger) == ["http", "fix"]
    assert open_to(client) == ["http", "fix", "redis"]
    assert (
        "password"
        in client.execute("env", "-u", "CURB_REDIS_PASSWORD", "curb", "status", REDIS).stderr
    )


def test_a_rolling_upgrade_to_fewer_shards_loses_nothing(kubernetes):
    sender, ids = start_sender(kubernetes), []
    before = set(kubernetes.running.values())

    def keep_trading():
        ids.append(f"rests-{len(ids)}")
        tell(sender, order("ABC", ids[-1], "buy", "10.00"))
        return upgrade.done()

    tell(sender, order("ABC", "first", "buy", "10.00"))
    wait_until(sender.output, "the first answer")
    with ThreadPoolExecutor(1) as thread:
        next_release = render(EVERYTHING | {"image": {"tag": "next"}, "shards": 2}, revision=2)
        upgrade = thread.submit(kubernetes.upgrade, next_release)
        wait_until(keep_trading, "the upgrade", timeout=240)
        upgrade.result()
    tell(sender, order("ABC", "sweep", "sell", "10.00", qty=100 * (len(ids) + 1)))

    events = events_of(kubernetes, sender)
    assert [event["buy"] for event in events if event["event"] == "trade"] == ["first", *ids]
    numbers = [event["seq"] for event in events]
    assert numbers == list(range(numbers[0], numbers[-1] + 1))
    assert not any(pod.ready for pod in before)
    assert len(json.loads(in_exchange(kubernetes, "status", "--json"))["shards"]) == 2
    in_exchange(kubernetes, "verify")


def test_no_secret_shows_in_a_log_a_command_line_or_a_status(kubernetes):
    stored = of_kind(kubernetes.network.objects, "Secret")
    drawn = [
        stored["demo-curb-ray"]["data"]["auth_token"],
        stored["demo-curb-redis"]["data"]["password"],
    ]
    exchange = kubernetes.of("exchange")[0]

    shown = [in_exchange(kubernetes, "status"), in_exchange(kubernetes, "status", "--json")]
    shown += [exchange.get("http", path)[1] for path in ("/metrics", "/readyz", "/live/overview")]
    shown += [pod.output() + pod.log() for pod in kubernetes.ever]
    everything = "cat /proc/[0-9]*/cmdline; find /tmp/curb* /data -path '*log*' -type f | xargs cat"
    for pod in kubernetes.running.values():
        shown.append(pod.execute("sh", "-c", everything).stdout)

    assert any("raylet" in text for text in shown)
    for hidden in (*(base64.b64decode(value).decode() for value in drawn), *PASSWORDS.values()):
        assert [text[:200] for text in shown if hidden in text] == []


def test_no_pod_has_tried_an_address_outside_the_cluster(kubernetes):
    def unroutable():
        names, values, *_ = Path("/proc/thread-self/net/snmp").read_text().splitlines()
        return int(dict(zip(names.split(), values.split(), strict=True))["OutNoRoutes"])

    tried = {pod.name: within(pod.namespace, unroutable) for pod in kubernetes.running.values()}

    assert tried == dict.fromkeys(kubernetes.running, 0)
