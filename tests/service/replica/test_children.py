"""Real gunicorn on loopback, whose children are made to hang, die and grow."""

import json
import os
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager

import numpy as np
import psutil
import pytest

from benchmarks import stalls
from benchmarks.servers import endless, is_correct, replica, wait_until
from qapnet.service.contract.block_schemas import DXF
from qapnet.service.contract.openapi import DRAWN, HALL
from qapnet.service.contract.schemas import CSV, XLSX

STREAM = {"Accept": "application/x-ndjson"}
PAIR = {"F": [[0, 1], [2, 0]], "D": [[0, 3], [4, 0]]}


@pytest.fixture(scope="module")
def running():
    with replica(cores=2, queue_size=2, queue_timeout_s=60, memory_per_core_mb=100) as server:
        yield server


@pytest.fixture
def server(running):
    """Whatever a test does, the replica is whole again after it."""
    worker = running.worker()
    yield running
    wait_for(running, busy=0)
    assert running.solve(PAIR).status == 200
    assert running.worker() == worker


def wait_for(server, busy, queued=0):
    names = "qapnet_busy_cores", "qapnet_queue_depth"
    wait_until(lambda: tuple(map(server.metric, names)) == (busy, queued))


def children(server):
    return [each for parent in server.worker().children() for each in parent.children()]


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def solving(server, request, headers=None):
    """A client, and the child that works for it. No other child may be at work."""
    before = {each: each.cpu_times().user for each in children(server)}

    def at_work():
        return [x for x in children(server) if x.cpu_times().user > before.get(x, 0) + 0.2]

    with closing(server.begin(request, headers)) as client:
        wait_until(at_work)
        yield client, at_work()[0]


def problem_in(response):
    assert response.headers["Content-Type"] == "application/problem+json"
    return response.status, json.load(response)["code"]


def test_a_killed_child_costs_its_own_request_and_no_other(server):
    with (
        solving(server, endless(200)) as (victim, child),
        closing(server.begin(endless(200), STREAM)) as other,
        other.getresponse() as stream,
    ):
        child.kill()
        assert problem_in(victim.getresponse()) == (500, "internal_error")
        wait_for(server, busy=1)
        assert server.solve(PAIR).json()["energy"] == 10
        assert json.loads(stream.readline())["event"] == "progress"
    assert "ended unexpectedly" in server.log()
    wait_until(lambda: len(children(server)) == 3)


def test_a_stream_whose_child_is_killed_ends_with_an_error(server):
    with solving(server, endless(200), STREAM) as (client, child):
        child.kill()
        *progress, last = map(json.loads, client.getresponse().read().splitlines())
    assert {each["event"] for each in progress} == {"progress"}
    assert (last["event"], last["status"], last["code"]) == ("error", 500, "internal_error")


@pytest.mark.parametrize("headers", [None, STREAM])
def test_a_hung_child_stalls_no_probe_and_goes_with_its_client(server, headers):
    with solving(server, endless(200), headers) as (_, child):
        child.suspend()
        assert [server.request("GET", x).status for x in ("/healthz", "/readyz")] == [200, 200]
        assert server.solve(PAIR).status == 200
    wait_for(server, busy=0)
    wait_until(lambda: is_gone(child))


def test_a_child_that_stops_when_asked_is_kept(server):
    with solving(server, endless(200)) as (_, child):
        pass
    wait_for(server, busy=0)
    assert server.solve(endless(0.1)).json()["stop_reason"] == "time_budget"
    assert not is_gone(child)


def test_children_that_die_while_idle_cost_no_request(server):
    for victims in (children, lambda server: server.worker().children(recursive=True)):
        for each in (doomed := victims(server)):
            each.kill()
        wait_until(lambda doomed=doomed: all(map(is_gone, doomed)))
        assert [server.solve(PAIR).status for _ in range(4)] == [200] * 4


def test_a_child_that_passes_its_share_of_memory_is_refused(server):
    request = {"flows": stalls.chain(2048), "coordinates": stalls.grid(2048), "time_budget_s": 200}
    with closing(server.begin(request | {"dynamic": "tabu"})) as client:
        response = client.getresponse()
        assert (response.status, response.headers["Content-Type"]) == (
            413,
            "application/problem+json",
        )
        assert "QAPNET_MEMORY_PER_CORE_MB" in json.load(response)["detail"]


def test_files_wait_for_a_core_and_quick_answers_do_not(server):
    blocks, layout = HALL | {"rectangles": DRAWN}, PAIR | {"permutation": [0, 1]}
    quick = {
        "/evaluate": layout,
        "/draw": layout,
        "/blocks/evaluate": blocks,
        "/blocks/draw": blocks,
    }
    files = [("/blocks/evaluate", blocks, kind) for kind in (CSV, XLSX, DXF)]
    files += [("/blocks/draw", blocks, DXF), ("/evaluate", layout, XLSX), ("/import", b"", "*/*")]
    with ExitStack() as clients:
        for queued in range(3):
            clients.enter_context(closing(server.begin(endless(200) | {"threads": 2})))
            wait_for(server, busy=2, queued=queued)
        for route, body, kind in files:
            assert server.request("POST", route, body, {"Accept": kind}).status == 503
        for route, body in quick.items():
            # On a machine that is slow for a moment, even these are not quick.
            wait_until(lambda x=(route, body): server.request("POST", *x).status == 200)
        heavy = stalls.separated_blocks(np.random.default_rng(0))[1]
        heavy = {name: heavy[name] for name in ("floor", "blocks", "flows")}
        stacked = [{"x": 0, "y": 0, "width": 1, "height": 1}] * 300
        answer = server.request("POST", "/blocks/evaluate", heavy | {"rectangles": stacked})
        assert answer.status == 503


def test_a_solve_waits_for_all_its_threads(server):
    request = endless(0.05) | {"threads": 2}
    with ThreadPoolExecutor() as pool:
        with closing(server.begin(endless(200))):
            wait_for(server, busy=1)
            waiting = pool.submit(server.solve, request)
            wait_for(server, busy=1, queued=1)
        assert waiting.result().json()["warnings"] == []
        # Two that each begin with one core must not wait for each other.
        for _ in range(10):
            answers = list(pool.map(server.solve, [request] * 2))
            assert [each.json()["warnings"] for each in answers] == [[], []]


def test_a_large_solve_takes_only_idle_cores(server):
    body = json.dumps(endless(0.05) | {"threads": 2}).encode().ljust(2**19)
    assert server.solve(body).json()["warnings"] == []
    with closing(server.begin(endless(200))):
        wait_for(server, busy=1)
        assert [each["code"] for each in server.solve(body).json()["warnings"]] == [
            "threads_lowered"
        ]


def test_the_process_metrics_count_the_children(server):
    before = server.metric("process_cpu_seconds_total")
    with solving(server, endless(200)):
        assert server.metric("process_cpu_seconds_total") >= before + 0.2


def test_sigterm_to_every_process_answers_all_and_leaves_none():
    with replica(cores=2) as server, ThreadPoolExecutor() as pool:
        with solving(server, endless(200)) as (client, child):
            child.suspend()
            healthy = pool.submit(server.solve, endless(200))
            wait_for(server, busy=2)
            processes = server.processes()
            os.killpg(server.process.pid, signal.SIGTERM)
            assert problem_in(client.getresponse()) == (503, "busy")
        assert healthy.result().json()["stop_reason"] == "shutdown"
        assert is_correct(endless(200), healthy.result())
        assert server.process.wait(30) == 0
        wait_until(lambda: all(map(is_gone, processes)))


def test_no_child_outlives_the_http_process():
    with replica(cores=1) as server, solving(server, endless(200)) as (_, child):
        child.suspend()
        orphans = server.worker().children(recursive=True)
        server.worker().kill()
        wait_until(lambda: all(map(is_gone, orphans)))
        assert server.solve(PAIR).status == 200
