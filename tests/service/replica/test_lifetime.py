"""Where a server listens, and how it ends."""

import json
import os
import signal
import subprocess
import sys
from contextlib import closing, suppress
from pathlib import Path

import psutil
import pytest
import yaml

from benchmarks.servers import HOST, Server, endless, free_port, replica, wait_until
from qapnet.service.replica import health
from tests.conftest import require

SERVE = [sys.executable, "-m", "qapnet", "serve"]


def test_the_health_check_finds_a_server_on_the_configured_port():
    port = free_port()
    with Server(SERVE, port, {"PORT": str(port)}) as server:
        assert list(health.addresses(psutil.Process(server.process.pid))) == [(HOST, port)]
        assert health.is_ready(HOST, port)
    wait_until(lambda: not health.is_ready(HOST, port))


def test_options_win_over_variables():
    with replica(host="127.0.0.2", port="nonsense") as server:
        assert server.request("GET", "/healthz").status == 200


def test_the_first_process_of_a_container_ends_on_sigterm_while_compiling(tmp_path):
    as_first = ["unshare", "--map-root-user", "--pid", "--kill-child"]
    require(subprocess.run([*as_first, "true"]).returncode == 0, "No process namespaces")
    environment = os.environ | {"QAPNET_CACHE_DIR": str(tmp_path)}
    with subprocess.Popen(
        [*as_first, *SERVE, "--port", "0"], env=environment, stdout=subprocess.PIPE, text=True
    ) as outside:
        try:
            assert any("Compiling" in line for line in outside.stdout)
            psutil.Process(outside.pid).children()[0].terminate()
            assert outside.wait(30) == 0
            assert "Listening" not in outside.stdout.read()
        finally:
            outside.kill()


@pytest.mark.parametrize("launcher", [[], ["nohup"]], ids=["in a terminal", "under nohup"])
def test_a_hang_up_loses_no_solve(launcher):
    with (
        replica(["env", "--default-signal=HUP", *launcher]) as server,
        closing(server.begin(endless(3 if launcher else 200))) as client,
    ):
        wait_until(lambda: server.metric("qapnet_busy_cores"))
        os.killpg(server.process.pid, signal.SIGHUP)
        reason = json.load(client.getresponse())["stop_reason"]
        if launcher:
            assert (reason, server.request("GET", "/readyz").status) == ("time_budget", 200)
        else:
            assert (reason, server.process.wait(30)) == ("shutdown", 0)


def test_nothing_outlives_a_killed_master():
    with replica() as server, closing(server.begin(endless(200))) as client:
        wait_until(lambda: server.metric("qapnet_busy_cores"))
        others = psutil.Process(server.process.pid).children(recursive=True)
        server.process.kill()
        try:
            assert json.load(client.getresponse())["stop_reason"] == "shutdown"
            wait_until(lambda: not any(map(is_at_work, others)))
        finally:
            for each in filter(is_at_work, others):
                each.kill()


def is_at_work(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def test_the_manifests_do_not_start_without_keys():
    deploy = Path(__file__).parents[3] / "deploy"
    pod = yaml.safe_load((deploy / "kubernetes/deployment.yaml").read_text())["spec"]["template"]
    (variable,) = pod["spec"]["containers"][0]["env"]
    assert variable["valueFrom"]["secretKeyRef"] == {"name": "qapnet", "key": "api-keys"}
    service = yaml.safe_load((deploy / "compose.yaml").read_text())["services"]["qapnet"]
    assert service["environment"]["QAPNET_API_KEYS"].startswith("${QAPNET_API_KEYS:?")
