"""What can be proved of the chart without running it."""

import gzip
import json
import re
import threading
import tomllib
from http.server import BaseHTTPRequestHandler, HTTPServer

import helm_python
import jsonschema
import kubernetes_validate
import pytest
import yaml

from shards.rulebook import BUILT_IN
from tests.helm.chart import (
    CHART,
    EVERYTHING,
    KUBERAY,
    NAMESPACE,
    OUTSIDE_REDIS,
    of_kind,
    pods,
    render,
    render_files,
    selects,
)
from tests.program import ROOT, shared

SETUPS = {"default": {}, "everything": EVERYTHING, "kuberay": KUBERAY, "outside": OUTSIDE_REDIS}
OPERATORS_KINDS = {"RayCluster", "ServiceMonitor", "PrometheusRule"}

every_setup = pytest.mark.parametrize("values", SETUPS.values(), ids=SETUPS)


def container(values, component):
    return pods(render(values))[component]["spec"]["containers"][0]


@every_setup
def test_helm_lints_it_without_a_warning(values):
    report = helm_python.lint(CHART, values, strict=True, kube_version="v1.30.0")

    assert report["errors"] == []
    assert [message for message in report["messages"] if message["severity"] > 1] == []


@pytest.mark.parametrize("version", ["1.25", "1.34"])
def test_kubernetes_would_take_every_object(version):
    placed = {"nodeSelector": {"disk": "ssd"}, "tolerations": [{"operator": "Exists"}]}
    extras = {"exchange": placed, "imagePullSecrets": [{"name": "pull"}], "podLabels": {"a": "1"}}
    objects = [one for one in render(EVERYTHING | extras) if one["kind"] not in OPERATORS_KINDS]

    for one in objects:
        assert kubernetes_validate.validate(one, version, strict=True) == version


def test_by_default_it_needs_no_operator():
    objects = render()

    assert not {one["kind"] for one in objects} & OPERATORS_KINDS
    assert set(pods(objects)) == {"exchange", "ray-head", "ray-worker", "redis", "test"}


def closed(schema):
    """A CRD's schema, refusing the unknown fields that Kubernetes would drop in silence."""
    if not isinstance(schema, dict):
        return schema
    inner = {key: closed(value) for key, value in schema.items()}
    return inner | {"additionalProperties": False} if "properties" in schema else inner


def test_the_ray_cluster_fits_kuberays_schema():
    text = gzip.decompress(shared("data/kuberay/ray.io_rayclusters.yaml.gz").read_bytes())
    versions = yaml.load(text, yaml.CSafeLoader)["spec"]["versions"]
    schema = next(one["schema"]["openAPIV3Schema"] for one in versions if one["name"] == "v1")

    jsonschema.validate(of_kind(render(KUBERAY), "RayCluster")["demo-curb-ray"], closed(schema))


def test_kuberay_runs_the_same_pods_behind_the_same_name():
    objects = render(KUBERAY)
    ((name, cluster),) = of_kind(objects, "RayCluster").items()

    assert pods(objects) == pods(render())
    assert cluster["metadata"]["annotations"]["ray.io/overwrite-container-cmd"] == "true"
    assert f"--ray={name}-head-svc.markets.svc:6380" in container(KUBERAY, "exchange")["args"]
    assert of_kind(objects, "Deployment") == {}


def test_outside_redis_servers_replace_the_charts():
    exchange = container(OUTSIDE_REDIS, "exchange")

    assert "redis" not in pods(render(OUTSIDE_REDIS))
    assert [arg for arg in exchange["args"] if arg.startswith("--redis")] == [
        "--redis=rediss://curb@one.example:6380?ssl_ca_certs=/etc/curb-ca/ca.crt",
        "--redis=redis://two.example:6379/1",
    ]
    assert exchange["env"][0]["valueFrom"]["secretKeyRef"]["name"] == "our-redis"


@every_setup
def test_every_pod_is_restricted_bounded_and_probed(values):
    for component, pod in pods(render(values)).items():
        (only,) = pod["spec"]["containers"]
        assert pod["spec"]["securityContext"]["runAsNonRoot"]
        assert pod["spec"]["securityContext"]["seccompProfile"] == {"type": "RuntimeDefault"}
        assert only["securityContext"] == {
            "allowPrivilegeEscalation": False,
            "capabilities": {"drop": ["ALL"]},
            "readOnlyRootFilesystem": True,
        }
        assert only["resources"]["requests"].keys() == {"cpu", "memory"}
        assert only["resources"]["limits"]["memory"]
        if component not in ("test", "load"):
            assert only.keys() >= {"startupProbe", "readinessProbe", "livenessProbe"}


@every_setup
def test_every_object_is_labelled_and_every_selector_finds_a_pod(values):
    objects = render(values)
    labels = [pod["metadata"]["labels"] for pod in pods(objects).values()]
    standard = {f"app.kubernetes.io/{key}" for key in ("name", "instance", "managed-by", "version")}

    for one in objects:
        assert one["metadata"]["labels"].keys() >= standard | {"helm.sh/chart"}
        if selector := one.get("spec", {}).get("selector"):
            selector = {"matchLabels": selector} if one["kind"] == "Service" else selector
            assert sum(selects(selector, pod) for pod in labels) == 1


@pytest.mark.parametrize("release", ["curb", "2024", "v1.2", "a" * 53])
def test_any_release_name_gives_names_that_kubernetes_takes(release):
    for one in render(EVERYTHING, name=release, revision=1000):
        assert re.fullmatch(r"[a-z]([-a-z0-9]{0,50}[a-z0-9])", one["metadata"]["name"])
        assert all(isinstance(value, str) for value in one["metadata"]["labels"].values())


@pytest.mark.parametrize(
    ("values", "named"),
    [
        ({"shard": 4}, "shard"),
        ({"shards": 0}, "shards"),
        ({"symbols": [{"sym": True}]}, "sym"),
        ({"symbols": [{"sym": "A", "group": "g4"}]}, "group"),
        ({"symbols": [{"sym": "A", "rulebook": "nasdaq"}]}, "nasdaq"),
        ({"redis": {"urls": ["redis://:hunter2@host"]}}, "urls"),
        ({"redis": {"urls": ["redis://host?password=hunter2"]}}, "urls"),
        ({"fix": {"firms": {"ABCD": {}}}}, "passwordsSecret"),
        ({"fix": {"firms": {"ABCD": {"password": "x"}}, "passwordsSecret": "s"}}, "password"),
        ({"load": {"rate": "fast"}}, "rate"),
    ],
)
def test_a_wrong_value_is_refused_by_name(values, named):
    with pytest.raises(helm_python.HelmError, match=named):
        render(values)


@pytest.mark.parametrize("rulebook", BUILT_IN)
def test_each_built_in_rulebook_can_be_the_default(rulebook):
    symbols = [{"sym": 'A"B', "round_lot": 1_000_000, "price_protection": False}]

    files = of_kind(render({"rulebook": rulebook, "symbols": symbols}), "ConfigMap")

    listing = json.loads(files["demo-curb-exchange"]["data"]["symbols.jsonl"])
    assert listing == symbols[0] | {"cmd": "symbol", "rulebook": rulebook}


def test_a_published_list_reaches_the_exchange_unchanged():
    values = {"symbolsFile": " Symbol|Security Name\r\nA|{{ Agilent }}\r\n"}

    files = of_kind(render(values), "ConfigMap")["demo-curb-exchange"]["data"]

    assert files == {"symbols.txt": values["symbolsFile"]}
    assert "--symbols=/etc/curb/symbols.txt" in container(values, "exchange")["args"]


def test_new_symbols_replace_the_exchanges_pod_and_no_other():
    before, after = pods(render()), pods(render({"symbols": [{"sym": "NEW"}]}))

    assert [name for name in before if before[name] != after[name]] == ["exchange"]


def test_the_alerts_select_the_job_that_the_service_monitor_sets():
    objects = render(EVERYTHING)
    (monitor,) = of_kind(objects, "ServiceMonitor").values()
    (rules,) = of_kind(objects, "PrometheusRule").values()

    relabelings = monitor["spec"]["endpoints"][0]["relabelings"]
    job = next(one["replacement"] for one in relabelings if one["targetLabel"] == "job")
    for rule in rules["spec"]["groups"][0]["rules"]:
        assert set(re.findall(r'job="(.*?)"', rule["expr"])) == {job}
    assert monitor["metadata"]["labels"]["release"] == "prometheus"
    assert rules["metadata"]["labels"]["release"] == "prometheus"


def test_grafanas_sidecar_gets_each_dashboard_unchanged():
    maps = of_kind(render(EVERYTHING), "ConfigMap").values()

    offered = [one["data"] for one in maps if one["metadata"]["labels"].get("grafana_dashboard")]

    files = sorted(CHART.glob("dashboards/*.json"))
    assert offered == [{f"curb-{path.name}": path.read_text()} for path in files]
    assert len(offered) == 2


def test_the_notes_name_objects_that_exist():
    objects = render(EVERYTHING)
    notes = render_files(EVERYTHING)["curb/templates/NOTES.txt"]

    named = set(re.findall(r"(statefulset|service|job)/(\S+)", notes))

    assert len(named) == 3
    assert named <= {(one["kind"].lower(), one["metadata"]["name"]) for one in objects}


def test_the_chart_and_the_image_carry_the_programs_version():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]

    assert container({}, "exchange")["image"] == f"curb:{version}"
    assert f"curb:{version} " in (ROOT / "Dockerfile").read_text()


@pytest.fixture
def api_server():
    """As much of Kubernetes's API as `lookup` asks for: (Helm's link to it, its Secrets)."""
    secrets = {}
    kinds = [{"name": "secrets", "namespaced": True, "kind": "Secret", "verbs": ["get"]}]

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            pages = {f"/api/v1/namespaces/{NAMESPACE}/secrets/{k}": v for k, v in secrets.items()}
            pages["/api/v1"] = {"kind": "APIResourceList", "groupVersion": "v1", "resources": kinds}
            page = pages.get(self.path.partition("?")[0])
            self.send_response(200 if page else 404)
            self.send_header("Content-Type", "application/json")
            self.end_headers()
            self.wfile.write(json.dumps(page).encode() if page else b"")

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        kubeconfig = {
            "clusters": [
                {"name": "c", "cluster": {"server": f"http://127.0.0.1:{server.server_port}"}}
            ],
            "contexts": [{"name": "c", "context": {"cluster": "c"}}],
            "current-context": "c",
        }
        with helm_python.Config(kubeconfig_content=yaml.safe_dump(kubeconfig)) as cluster:
            yield cluster, secrets
        server.shutdown()


def test_secrets_are_drawn_at_install_and_survive_an_upgrade(api_server):
    cluster, stored = api_server
    elsewhere = of_kind(render(cluster=cluster), "Secret")
    stored.update(of_kind(render(cluster=cluster), "Secret"))

    upgraded = of_kind(render({"shards": 4}, revision=2, cluster=cluster), "Secret")

    assert upgraded == stored
    assert stored.keys() == {"demo-curb-ray", "demo-curb-redis"}
    assert all(elsewhere[name]["data"] != stored[name]["data"] for name in stored)
