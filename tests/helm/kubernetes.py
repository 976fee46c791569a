"""As much of Kubernetes's controllers as the chart needs: install, upgrade, and run a pod."""

import copy
from concurrent.futures import ThreadPoolExecutor

from tests.helm.chart import pod_templates, pods
from tests.helm.network import Network
from tests.helm.pod import Pod, make_image
from tests.program import wait_until


class Kubernetes:
    def __init__(self, folder):
        self.folder = folder
        self.image = make_image(folder)
        self.network = Network(folder)
        self.running = {}
        self.ever = []

    def close(self):
        for pod in self.running.values():
            pod.delete(grace_s=0)
        self.network.close()

    def store(self, objects):
        """Take a release's objects, but start nothing. A Secret stays as it was first stored."""
        kept = [one for one in self.network.objects if one["kind"] == "Secret"]
        self.network.objects = objects + kept

    def _start(self, name, template, **options):
        self.running[name] = pod = Pod(self, name, template, **options)
        self.ever.append(pod)
        return pod

    def _workloads(self):
        return [one for one in self.network.objects if one["kind"] in ("Deployment", "StatefulSet")]

    def start(self, *components):
        for workload in self._workloads():
            ((template, replicas),) = pod_templates(workload)
            if template["metadata"]["labels"]["app.kubernetes.io/component"] in components:
                for ordinal in range(replicas):
                    self._start(f"{workload['metadata']['name']}-{ordinal}", template)

    def of(self, component):
        running = list(self.running.values())
        return [
            pod for pod in running if pod.labels.get("app.kubernetes.io/component") == component
        ]

    def run(self, component, command=None, labels=None, **options):
        """Start a pod that runs to an end: the release's own, or one like it with other words."""
        template = copy.deepcopy(pods(self.network.objects)[component])
        template["spec"]["restartPolicy"] = "Never"
        if command:
            container = template["spec"]["containers"][0]
            container |= {"command": command, "args": []}
            container.pop("startupProbe", None)
        if labels is not None:
            template["metadata"]["labels"] = labels
        return self._start(f"{component}-{len(self.ever)}", template, **options)

    def finish(self, pod):
        """Wait for its end, and give its standard output."""
        wait_until(lambda: pod.exit_status is not None, f"{pod.name} to end", timeout=240)
        self.running.pop(pod.name).delete()
        assert pod.exit_status == 0, pod.output()[-2000:] + pod.log()
        return pod.output()

    def wait_until_ready(self, *chosen):
        """For these pods, or else for every service."""

        def is_ready(pod):
            assert pod.restarts < 5, f"{pod.name} keeps failing: {pod.log()[-2000:]}"
            return pod.ready or pod.spec["restartPolicy"] == "Never"

        waiting = chosen or list(self.running.values())
        wait_until(lambda: all(map(is_ready, waiting)), "pods to be ready", timeout=180)

    def upgrade(self, objects):
        """Roll every workload at the same time, each by its own strategy."""
        self.store(objects)
        with ThreadPoolExecutor(8) as threads:
            list(threads.map(self._roll, self._workloads()))
        self.wait_until_ready()

    def _roll(self, workload):
        ((template, _),) = pod_templates(workload)
        name = workload["metadata"]["name"]
        surges = workload["spec"].get("strategy", {}).get("type") == "RollingUpdate"
        for old in reversed(self.of(template["metadata"]["labels"]["app.kubernetes.io/component"])):
            if old.template == template:
                continue
            if not surges:
                self.running.pop(old.name).delete()
            is_numbered = workload["kind"] == "StatefulSet"
            new = self._start(old.name if is_numbered else f"{name}-{len(self.ever)}", template)
            self.wait_until_ready(new)
            if surges:
                self.running.pop(old.name).delete()
