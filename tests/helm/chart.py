"""The chart, rendered by Helm's own code."""

import helm_python
import yaml

from tests.program import ROOT

CHART = ROOT / "helm"
NAMESPACE = "markets"

EVERYTHING = {
    "shards": 3,
    "pins": ["HOT"],
    "symbols": [
        {"sym": "ABC", "prev_close": 10},
        {"sym": "HOT", "prev_close": "4.50", "group": "g3", "rulebook": "mine"},
    ],
    "rulebooks": {"mine": 'extends = "arca"\n[orders]\nnot_offered = ["tracking"]\n'},
    "redis": {"servers": 2},
    "fix": {
        "firms": {"ABCD": {"cancel_on_disconnect": "day", "max_order_qty": 1_000_000}, "WXYZ": {}},
        "passwordsSecret": "firms",
        "tlsSecret": "gateway-tls",
    },
    "monitoring": {
        "serviceMonitor": {"enabled": True, "labels": {"release": "prometheus"}},
        "prometheusRule": {"enabled": True, "labels": {"release": "prometheus"}},
        "dashboards": {"enabled": True},
    },
    "load": {"enabled": True, "symbols": 20, "rate": 300, "seconds": 2},
}
KUBERAY = {"ray": {"kuberay": True}}
OUTSIDE_REDIS = {
    "redis": {
        "urls": ["rediss://curb@one.example:6380", "redis://two.example:6379/1"],
        "existingSecret": "our-redis",
        "caSecret": "our-ca",
    }
}


def render_files(values=None, name="demo", revision=1, cluster=None):
    """Each template's text. With a `cluster`, `lookup` asks its API server."""
    options = {"name": name, "namespace": NAMESPACE, "revision": revision}
    with helm_python.Chart.load(CHART) as chart:
        chart.validate_schema(values)
        if cluster:
            return cluster.render(chart, values, **options)
        return chart.render(values, **options)


def render(values=None, **options):
    files = render_files(values, **options)
    texts = (text for path, text in files.items() if path.endswith(".yaml"))
    return [found for text in texts for found in yaml.safe_load_all(text) if found]


def of_kind(objects, kind):
    """The objects of one kind, by name."""
    return {found["metadata"]["name"]: found for found in objects if found["kind"] == kind}


def pod_templates(workload):
    """(template, how many) for each kind of pod that an object makes."""
    spec = workload.get("spec", {})
    match workload["kind"]:
        case "Pod":
            return [(workload, 1)]
        case "Deployment" | "StatefulSet" | "Job":
            return [(spec["template"], spec.get("replicas", 1))]
        case "RayCluster":
            groups = [spec["headGroupSpec"], *spec["workerGroupSpecs"]]
            return [(group["template"], group.get("replicas", 1)) for group in groups]
    return []


def pods(objects):
    """Each pod template, by its component."""
    templates = (template for found in objects for template, _ in pod_templates(found))
    return {pod["metadata"]["labels"]["app.kubernetes.io/component"]: pod for pod in templates}


def selects(selector, labels):
    """Whether a label selector picks a pod."""
    expressions = selector.get("matchExpressions", [])
    assert all(expression["operator"] == "In" for expression in expressions)
    return selector.get("matchLabels", {}).items() <= labels.items() and all(
        labels.get(expression["key"]) in expression["values"] for expression in expressions
    )
