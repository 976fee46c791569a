"""What a cluster touches while it runs, and what it leaves behind."""

import ipaddress
import re
import signal
import subprocess
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from tests.cluster.rig import lines, listing, living, order, started
from tests.program import CURB, wait_until
from tests.tools import tool

ADDRESS = re.compile(r'inet_addr\("([^"]+)"\)|inet_pton\(AF_INET6, "([^"]+)"')


def is_loopback(text):
    address = ipaddress.ip_address(text)
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def test_a_cluster_connects_to_and_listens_on_loopback_alone(tmp_path):
    trace = tmp_path / "trace"
    calls = "trace=connect,bind,sendto,sendmsg,sendmmsg"
    strace = [tool("strace"), "-f", "--seccomp-bpf", "-qq", "-e", calls, "-o", trace]
    if subprocess.run([*strace, "true"], capture_output=True).returncode:
        pytest.skip("strace may not trace here")

    # strace ends only when every process under it has: so this also shows that none is left.
    done = subprocess.run(
        [*strace, *CURB, "run", "-", "--shards", "2"],
        input=lines(listing("ABC"), order("ABC", "b"), order("ABC", "s", "sell")),
        capture_output=True,
        text=True,
    )

    assert '"event":"trade"' in done.stdout, done.stderr
    text = trace.read_text()
    addresses = {v4 or v6 for v4, v6 in ADDRESS.findall(text)}
    assert addresses
    assert [address for address in addresses if not is_loopback(address)] == []
    assert "htons(53)" not in text  # nor does it look a name up


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_a_throwaway_cluster_that_is_interrupted_as_it_starts_leaves_nothing(tmp_path, ending):
    log = tmp_path / "log"
    with started("run", "-", "--shards", 2, log=log, stdin=subprocess.PIPE) as run:
        print(lines(listing("ABC")), file=run.stdin, flush=True)

        def family_with_ray():
            family = psutil.Process(run.pid).children(recursive=True)
            with suppress(psutil.NoSuchProcess):
                return next(((family, one.cwd()) for one in family if one.name() == "raylet"), None)

        family, runtime = wait_until(family_with_ray, "Ray to start")
        run.send_signal(ending)
        run.wait()

    wait_until(lambda: not living(family), "every process to end")
    assert not Path(runtime).exists()
    assert log.read_text() == ""
