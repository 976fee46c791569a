"""The HTTP server, before there is a cluster."""

import socket

import pytest

from ops.monitor.server import serve
from tests.ops.monitor.watchers import get
from tests.program import curb


@pytest.fixture
def monitor():
    with serve(0) as serving:
        yield serving


def test_a_cluster_that_is_starting_is_alive_but_not_ready(monitor):
    assert get(f"{monitor.url}/healthz") == (200, "ok\n")
    assert get(f"{monitor.url}/readyz") == (503, "the cluster is starting or stopping\n")
    assert get(f"{monitor.url}/metrics")[1].endswith("curb_ready 0\n")


def test_a_client_that_never_finishes_its_request_holds_up_nobody(monitor):
    with socket.create_connection(("127.0.0.1", int(monitor.url.rpartition(":")[2]))) as slow:
        slow.sendall(b"GET /metr")

        assert get(f"{monitor.url}/healthz")[0] == 200


def test_a_port_in_use_is_one_line(monitor, tmp_path):
    port = monitor.url.rpartition(":")[2]

    done = curb("up", "--data", tmp_path, "--http-port", port)

    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.startswith(f"curb: cannot serve HTTP on 127.0.0.1:{port}: Address already")
    assert done.stderr.count("\n") == 1
