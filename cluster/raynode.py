"""Starting a Ray node that talks to no address but those that the user gave."""

import logging
import os
import secrets
import signal
import site
import socket
import threading
import time
from pathlib import Path
from typing import Any, Final

from cluster.logs import log
from shards.errors import CurbError, InputError

LOOPBACK: Final = "127.0.0.1"
_OBJECT_STORE_BYTES: Final = 80 << 20  # about the least that Ray takes: orders never go through it


def split_address(address: str) -> tuple[str, int]:
    host, _, port = address.rpartition(":")
    if not host or "/" in host or not port.isdecimal() or int(port) > 65535:
        raise InputError(f"--ray is HOST:PORT, the address of a Ray head, not {address!r}")
    return host.strip("[]"), int(port)


def reach_head(address: str) -> str:
    """This machine's address as the head sees it. Raises OSError if the head does not answer."""
    with socket.create_connection(split_address(address), timeout=3) as connection:
        return str(connection.getsockname()[0])


def _wait_for_head(address: str) -> str:
    complaint = ""
    while True:
        try:
            return reach_head(address)
        except OSError as error:
            if str(error) != complaint:
                log("warning", "waiting for Ray's head", address=address, reason=str(error))
            complaint = str(error)
        time.sleep(0.25)


def _prepare_environment(home: Path, shared: bool) -> None:
    """Ray reads these as it is imported. Without them it calls cloud metadata addresses."""
    environment = os.environ
    has_token = environment.keys() & {"RAY_AUTH_TOKEN", "RAY_AUTH_TOKEN_PATH"}
    if not shared:
        environment |= {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": secrets.token_hex(32)}
        environment.pop("RAY_REDIS_ADDRESS", None)
    elif not has_token and environment.get("RAY_AUTH_MODE") != "disabled":
        token = Path.home() / ".ray" / "auth_token"
        if not token.exists():
            raise InputError("set RAY_AUTH_TOKEN, to the same secret on every Ray node")
        environment["RAY_AUTH_TOKEN_PATH"] = str(token)
    (home / "ray_bootstrap_config.yaml").write_text("provider: {type: local}\n")
    environment |= {
        "PYTHONUSERBASE": site.getuserbase(),
        "HOME": str(home),
        "RAY_USAGE_STATS_ENABLED": "0",
        "RAY_USAGE_STATS_REPORT_URL": "",
        # Ray then never looks for its own address by a route to the internet: it is told.
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
        "RAY_memory_monitor_refresh_ms": "0",  # it would kill a shard for other programs' memory
        "RAY_enable_metrics_collection": "0",
        "RAY_worker_niceness": "0",  # a shard is no background job
        "RAY_worker_register_timeout_seconds": "300",
        "GRPC_VERBOSITY": "NONE",  # its lines would break into the structured log
        "RAY_ROTATION_MAX_BYTES": str(8 << 20),
    }


def start_node(
    *,
    cpus: int,
    head_address: str | None = None,
    host: str | None = None,
    port: int = 0,
    shared: bool = True,
) -> Any:
    """Start a head, or with `head_address` join one. Call it once, in a `Child.calling` process.

    Ray's own start adds an autoscaler, a log monitor and a usage reporter, none of which Curb
    needs. Leaving them out takes Ray's private Node class, so pyproject.toml pins its version.
    """
    home = Path.cwd()
    _prepare_environment(home, shared)
    if head_address is not None:
        seen_as = _wait_for_head(head_address)
        host = host or seen_as

    from ray._private.node import Node
    from ray._private.parameter import RayParams
    from ray.exceptions import AuthenticationError

    class LeanNode(Node):
        def start_api_server(self, **_: Any) -> None:
            self._webui_url = None

        def start_ray_processes(self) -> None:
            """Ray would look only once a second to see whether they are up."""
            super().start_ray_processes()  # type: ignore[no-untyped-call]
            client = self.get_gcs_client()  # type: ignore[no-untyped-call]
            while self._node_id not in [node.hex() for node in client.get_all_node_info()]:
                check_node(self)
                time.sleep(0.03)

    logging.getLogger("ray").setLevel(logging.CRITICAL)
    parameters = RayParams(
        gcs_address=head_address,
        node_ip_address=host or LOOPBACK,
        gcs_server_port=None if head_address else port,
        node_manager_port=port if head_address else 0,
        num_cpus=cpus,
        num_gpus=0,
        object_store_memory=_OBJECT_STORE_BYTES,
        temp_dir=str(home),
        include_dashboard=False,
        include_log_monitor=False,  # type: ignore[arg-type]
        no_monitor=True,
        webui="",
    )
    try:
        return LeanNode(parameters, head=head_address is None, shutdown_at_exit=False)
    except Exception as error:
        cause = str(error).strip().partition("\n")[0]
        if isinstance(error, AuthenticationError):
            raise CurbError(f"Ray at {head_address} wants another RAY_AUTH_TOKEN") from None
        kind = CurbError if "version mismatch" in cause.lower() else ConnectionError
        raise kind(f"Ray did not start: {cause}") from None  # the second is worth another try


def start_driver(cpus: int, head_address: str | None = None, host: str | None = None) -> Any:
    """Make this process a Ray driver: of a private Ray, or through its own node of another."""
    shared = head_address is not None
    node = start_node(cpus=cpus, head_address=head_address, host=host, shared=shared)

    import ray

    ray.init(
        node.gcs_address,
        include_dashboard=False,
        log_to_driver=False,
        logging_level=logging.CRITICAL,
        _node_ip_address=node.node_ip_address,
        _temp_dir=str(Path.cwd()),
    )
    return node


def run_node(cpus: int, head_address: str | None, host: str | None, port: int) -> None:
    """Be a node of a Ray cluster until SIGTERM, or until a process of Ray's ends."""
    node = start_node(cpus=cpus, head_address=head_address, host=host, port=port)
    log("info", "the Ray node is up", head=node.gcs_address, host=node.node_ip_address)
    stopping = threading.Event()
    signal.signal(signal.SIGTERM, lambda *_: stopping.set())
    while not stopping.wait(0.2):
        check_node(node)
    stop_node(node)


def stop_node(node: Any) -> None:
    """Tell the head that this node is leaving, which it would be slow to find out."""
    node.kill_all_processes(check_alive=False, allow_graceful=True)


def check_node(node: Any) -> None:
    if dead := node.dead_processes():
        raise ConnectionError(f"Ray's {dead[0][0]} has ended")
