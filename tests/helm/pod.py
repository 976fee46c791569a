"""One pod of the chart, run as a kubelet would run it.

The container has its own network, processes and root. That root is read-only, and holds the
system's programs, this Python and the pod's volumes. Its entry point and environment are the
Dockerfile's, and its user is the pod's.
"""

import base64
import http.client
import json
import os
import re
import shlex
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import closing, suppress
from pathlib import Path

import shards
from tests.helm.chart import of_kind
from tests.helm.network import within
from tests.program import CURB, ROOT

DOCKERFILE = dict(
    re.findall(r"^(ENTRYPOINT|ENV|WORKDIR) (.*)", (ROOT / "Dockerfile").read_text(), re.M)
)
POLL_S = 0.25


def make_image(folder):
    """The mounts that stand for the image: the installed program, where the Dockerfile puts it."""
    (folder / "bin").mkdir()
    for name, command in (("curb", CURB), ("python", [sys.executable])):
        (folder / "bin" / name).write_text(f'#!/bin/sh\nexec {shlex.join(command)} "$@"\n')
        (folder / "bin" / name).chmod(0o755)
    (folder / "passwd").write_text("curb:x:10001:10001::/tmp:/bin/sh\n")
    (folder / "nsswitch.conf").write_text("passwd: files\nhosts: files\n")
    system = ["/usr", "/bin", "/sbin", "/lib", "/lib64", "/sys", "/etc/ld.so.cache"]
    program = str(Path(shards.__file__).parent.parent)
    python = {sys.prefix, sys.base_prefix, *sys.path, program, str(ROOT / "examples")} - {""}
    mounts = [(path, path) for path in (*system, *sorted(python)) if Path(path).exists()]
    mounts += [(folder / name, f"/etc/{name}") for name in ("passwd", "nsswitch.conf")]
    return [*mounts, (folder / "bin", "/opt/curb/bin")]


class Pod:
    def __init__(self, cluster, name, template, stdin=None):
        self.name, self.template = name, template
        self.labels = template["metadata"]["labels"]
        self.spec = template["spec"]
        (self.container,) = self.spec["containers"]
        self.ready, self.restarts, self.exit_status = False, 0, None
        self.process = None
        self._cluster, self._stdin = cluster, stdin
        self._deleted = threading.Event()
        self._started = threading.Event()
        cluster.network.join(self)
        self.folder = cluster.folder / f"{name}-{self.ip}"
        self.folder.mkdir()
        self._environment = self._read_environment()
        self._mounts = [self._mount(mount) for mount in self.container["volumeMounts"]]
        self._thread = threading.Thread(target=self._keep_running, daemon=True)
        self._thread.start()
        assert self._started.wait(30)

    def port(self, port):
        """The number of a port, or None for a name that this pod does not declare."""
        named = {one["name"]: one["containerPort"] for one in self.container.get("ports", [])}
        return port if isinstance(port, int) else named.get(port)

    def output(self):
        return (self.folder / "stdout").read_text()

    def log(self):
        return (self.folder / "stderr").read_text()

    def execute(self, *command):
        """As `kubectl exec`."""
        enter = ["nsenter", f"--target={self.first_pid}", "--all", "--root", "--wd"]
        return subprocess.run(
            [*enter, *self._as_user(), *command],
            env=self._environment,
            capture_output=True,
            errors="replace",
            check=False,
        )

    def get(self, port, path):
        def fetch():
            with closing(http.client.HTTPConnection(self.ip, self.port(port), timeout=10)) as link:
                link.request("GET", path)
                response = link.getresponse()
                return response.status, response.read().decode()

        return within(self.namespace, fetch)

    def reaches(self, address, port, timeout=10):
        with suppress(OSError):
            within(
                self.namespace, lambda: socket.create_connection((address, port), timeout).close()
            )
            return True
        return False

    def delete(self, grace_s=None):
        """SIGTERM, then SIGKILL when the grace period is over."""
        self._deleted.set()
        self._set_ready(False)
        self._signal(signal.SIGTERM)
        self._thread.join(
            self.spec["terminationGracePeriodSeconds"] if grace_s is None else grace_s
        )
        self._signal(signal.SIGKILL)
        self._thread.join()
        self._cluster.network.leave(self)

    def _signal(self, number):
        if self.process.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(self.first_pid, number)

    def _read_environment(self):
        environment = dict(pair.split("=") for pair in DOCKERFILE["ENV"].split())
        for variable in self.container["env"]:
            match variable:
                case {"valueFrom": {"secretKeyRef": {"name": secret, "key": key}}}:
                    value = self._files("Secret", secret)[key].decode()
                case {"valueFrom": {"fieldRef": {"fieldPath": "status.podIP"}}}:
                    value = self.ip
                case _:
                    value = variable["value"]
            environment[variable["name"]] = value
        return environment

    def _files(self, kind, name):
        data = of_kind(self._cluster.network.objects, kind)[name]["data"]
        decode = base64.b64decode if kind == "Secret" else str.encode
        return {key: decode(value) for key, value in data.items()}

    def _mount(self, mount):
        volumes = {volume["name"]: volume for volume in self.spec["volumes"]}
        folder, files, mode = self.folder / mount["name"], {}, 0o644
        match volumes.get(mount["name"]):
            case None:  # a StatefulSet's claim, which outlives the pod
                folder = self._cluster.folder / f"{mount['name']}-{self.name}"
            case {"configMap": source}:
                files = self._files("ConfigMap", source["name"])
            case {"secret": source}:
                files, mode = (
                    self._files("Secret", source["secretName"]),
                    source.get("defaultMode", mode),
                )
        group = self.spec["securityContext"]["fsGroup"]
        folder.mkdir(exist_ok=True)
        os.chown(folder, 0, group)
        folder.chmod(0o2775)
        for name, content in files.items():
            (folder / name).write_bytes(content)
            (folder / name).chmod(mode)
        return "--ro-bind" if mount.get("readOnly") else "--bind", folder, mount["mountPath"]

    def _as_user(self):
        user = self.spec["securityContext"]
        return [
            *("/usr/bin/setpriv", f"--reuid={user['runAsUser']}", f"--regid={user['runAsGroup']}"),
            *(f"--groups={user['fsGroup']}", "--no-new-privs", "--inh-caps=-all"),
            *("--bounding-set=-all", "--pdeathsig=KILL"),
        ]

    def _start(self):
        words = self.container.get("command", json.loads(DOCKERFILE["ENTRYPOINT"]))
        command = [
            re.sub(r"\$\((\w+)\)", lambda found: self._environment[found[1]], word)
            for word in words + self.container.get("args", [])
        ]
        image = [*self._cluster.image, (self._cluster.network.hosts, "/etc/hosts")]
        # The volumes come first, as this Python may live under /tmp.
        mounts = [*self._mounts, *(("--ro-bind", *pair) for pair in image)]
        info, told = os.pipe()
        sandbox = [
            *("nsenter", f"--net=/run/netns/{self.namespace}", "bwrap", "--die-with-parent"),
            *("--unshare-pid", "--as-pid-1", "--unshare-ipc", "--unshare-uts", "--new-session"),
            *("--hostname", self.name, "--proc", "/proc", "--dev", "/dev", "--info-fd", str(told)),
            *(str(word) for mount in mounts for word in ("--dir", Path(mount[2]).parent, *mount)),
            *("--remount-ro", "/", "--chdir", DOCKERFILE["WORKDIR"]),
        ]
        with (self.folder / "stdout").open("a") as out, (self.folder / "stderr").open("a") as err:
            self.process = subprocess.Popen(
                [*sandbox, *self._as_user(), *command],
                env=self._environment,
                stdin=self._stdin or subprocess.DEVNULL,
                stdout=out,
                stderr=err,
                text=True,
                pass_fds=[told],
            )
        os.close(told)
        with os.fdopen(info) as pipe:
            self.first_pid = json.load(pipe)["child-pid"]
        self._started.set()

    def _keep_running(self):
        while True:
            self._start()
            self._probe_until_exit()
            self._set_ready(False)
            if self.spec["restartPolicy"] == "Never" or self._deleted.wait(1):
                self.exit_status = self.process.returncode
                return
            self.restarts += 1

    def _probe_until_exit(self):
        """Until the pod is ready its probes run more often than they ask, to save time."""
        has_started, failures, due = False, 0, {"readinessProbe": 0, "livenessProbe": 0}
        while self.process.poll() is None:
            if "startupProbe" in self.container and not self._deleted.is_set():
                has_started = has_started or self._passes("startupProbe")
                now = time.monotonic()
                if has_started and (not self.ready or now > due["readinessProbe"]):
                    self._set_ready(self._passes("readinessProbe") and not self._deleted.is_set())
                    due["readinessProbe"] = now + self.container["readinessProbe"]["periodSeconds"]
                if has_started and now > due["livenessProbe"]:
                    failures = 0 if self._passes("livenessProbe") else failures + 1
                    due["livenessProbe"] = now + self.container["livenessProbe"]["periodSeconds"]
                    if failures >= self.container["livenessProbe"]["failureThreshold"]:
                        self._signal(signal.SIGKILL)
            with suppress(subprocess.TimeoutExpired):
                self.process.wait(POLL_S)

    def _passes(self, probe):
        match self.container[probe]:
            case {"exec": {"command": command}}:
                return self.execute(*command).returncode == 0
            case {"tcpSocket": {"port": port}}:
                return self.reaches(self.ip, self.port(port))
            case {"httpGet": {"port": port, "path": path}}:
                with suppress(OSError, http.client.HTTPException):
                    return self.get(port, path)[0] == 200
        return False

    def _set_ready(self, ready):
        if ready != self.ready:
            self.ready = ready
            self._cluster.network.publish()
