"""A pod network with no way out: a namespace for each pod, names for Services, and policies."""

import ctypes
import itertools
import os
import secrets
import shutil
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.helm.chart import NAMESPACE, selects

HOSTS_BYTES = 4096


def ip(*lines, namespace=None):
    where = ["-netns", namespace] if namespace else []
    subprocess.run(["ip", *where, "-batch", "-"], input="\n".join(lines), text=True, check=True)


def has_namespaces():
    if os.geteuid() or not shutil.which("unshare"):
        return False
    return subprocess.run(["unshare", "--net", "--mount", "true"], check=False).returncode == 0


def within(namespace, action):
    """Call `action` on a thread that has joined a network namespace."""

    def joined():
        with Path("/run/netns", namespace).open() as handle:
            assert ctypes.CDLL(None).setns(handle.fileno(), 0) == 0
        return action()

    with ThreadPoolExecutor(1) as thread:
        return thread.submit(joined).result()


class Network:
    def __init__(self, folder):
        self.hosts = folder / "hosts"
        self.hosts.touch()
        self.objects = []
        self._pods = []
        self._lock = threading.RLock()
        self._numbers = itertools.count(2)
        self._switch = f"curb-{secrets.token_hex(3)}"
        self._made = [self._switch]
        ip(f"netns add {self._switch}")
        ip("link add bridge0 type bridge", "link set bridge0 up", namespace=self._switch)

    def close(self):
        ip(*(f"netns del {namespace}" for namespace in self._made))

    def join(self, pod):
        """Give a pod its namespace and an address that no pod has had."""
        with self._lock:
            number = next(self._numbers)
            pod.namespace, pod.ip = f"{self._switch}-{number}", f"10.77.0.{number}"
            self._made.append(pod.namespace)
            ip(f"netns add {pod.namespace}")
            ip(
                f"link add pod{number} type veth peer name eth0 netns {pod.namespace}",
                f"link set pod{number} master bridge0 up",
                namespace=self._switch,
            )
            up = (f"address add {pod.ip}/24 dev eth0", "link set eth0 up", "link set lo up")
            ip(*up, namespace=pod.namespace)
            self._pods.append(pod)
            self._enforce()
            self.publish()

    def leave(self, pod):
        """Its address goes silent, as a deleted pod's does."""
        with self._lock:
            self._pods.remove(pod)
            ip("link del eth0", namespace=pod.namespace)
            self.publish()

    def publish(self):
        """Write each Service's names. Containers have this very file mounted: keep its inode."""
        with self._lock:
            lines = ["127.0.0.1 localhost", *(f"{pod.ip} {pod.name}" for pod in self._pods)]
            for service in (one for one in self.objects if one["kind"] == "Service"):
                spec, name = service["spec"], f"{service['metadata']['name']}.{NAMESPACE}.svc"
                for pod in self._pods:
                    if not selects({"matchLabels": spec["selector"]}, pod.labels):
                        continue
                    for port in spec["ports"]:  # there is no proxy here to map one to another
                        assert pod.port(port.get("targetPort", port["port"])) == port["port"]
                    if pod.ready or spec.get("publishNotReadyAddresses"):
                        is_headless = spec.get("clusterIP") == "None"
                        lines.append(f"{pod.ip} {name} {f'{pod.name}.{name}' * is_headless}")
            with self.hosts.open("r+") as hosts:
                hosts.write("\n".join(lines).ljust(HOSTS_BYTES, "\n"))

    def _enforce(self):
        """Hold every pod to the NetworkPolicies, with nftables."""
        policies = [one["spec"] for one in self.objects if one["kind"] == "NetworkPolicy"]
        for pod in self._pods:
            own = [policy for policy in policies if selects(policy["podSelector"], pod.labels)]
            rules = [
                line
                for policy in own
                for rule in policy["ingress"]
                for line in self._admit(pod, rule)
            ]
            script = "\n".join(
                [
                    "flush ruleset",
                    "table ip pod { chain input {",
                    f"type filter hook input priority 0; policy {'drop' if own else 'accept'};",
                    "iif lo accept",
                    "ct state established,related accept",
                    *rules,
                    "}\n}\n",
                ]
            )
            nft = ["ip", "netns", "exec", pod.namespace, "nft", "-f", "-"]
            subprocess.run(nft, input=script, text=True, check=True)

    def _admit(self, pod, rule):
        numbers = [pod.port(one["port"]) for one in rule.get("ports", [])]
        ports = [f"tcp dport {number}" for number in numbers if number] if numbers else [""]
        for peer in self._pods:
            if any(selects(one.get("podSelector", {}), peer.labels) for one in rule["from"]):
                yield from (f"ip saddr {peer.ip} {port} accept" for port in ports)
