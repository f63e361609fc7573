"""Real gunicorn and real HAProxy, on loopback. Times are in the benchmarks."""

import json
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import pytest

from benchmarks.load import steady_load
from benchmarks.servers import HOST, endless, is_correct, proxy, replica, wait_until

STREAM = {"Accept": "application/x-ndjson"}


@pytest.fixture(scope="module")
def running():
    with replica(cores=1, queue_size=2, max_body_mb=1, upload_timeout_s=2) as server:
        yield server


@pytest.fixture
def server(running):
    yield running
    wait_for(running, busy=0, queued=0)


def wait_for(server, busy, queued=0):
    wait_until(
        lambda: (
            (server.metric("qapnet_busy_cores"), server.metric("qapnet_queue_depth"))
            == (busy, queued)
        )
    )


def stalled(server, opening):
    client = socket.create_connection((HOST, server.port), timeout=30)
    client.sendall(opening)
    return client


def test_the_queue_is_bounded_and_first_come_first_served(server):
    with ExitStack() as stack:
        clients = []
        for queued in range(3):
            clients.append(stack.enter_context(closing(server.begin(endless(200), STREAM))))
            wait_for(server, busy=1, queued=queued)
        refused = server.solve(endless(1))
        assert (refused.status, refused.json()["code"], refused.headers["Retry-After"]) == (
            503,
            "busy",
            "1",
        )
        assert [server.request("GET", path).status for path in ("/healthz", "/readyz")] == [
            200,
            200,
        ]
        assert server.solve({"F": [[0]]}).status == 422
        for client in clients:
            # Were a later one served first, it would hold the core and this would time out.
            with client.getresponse() as response:
                assert json.loads(response.readline())["event"] == "progress"
            client.close()
    assert server.metric('qapnet_rejections_total{reason="queue_full"}') >= 1


def test_a_disconnect_frees_the_queue_place_and_the_core(server):
    with closing(server.begin(endless(200))):
        wait_for(server, busy=1)
        with closing(server.begin(endless(200))):
            wait_for(server, busy=1, queued=1)
        wait_for(server, busy=1, queued=0)
    wait_for(server, busy=0)
    assert server.metric('qapnet_solves_total{dynamic="auto",stop_reason="disconnected"}') >= 1


def test_overload_gets_right_answers_or_503(server):
    with steady_load(server, endless(0.05), clients=10, period_s=0.05) as outcomes:
        wait_until(lambda: outcomes["200"] >= 20)
    assert set(outcomes) == {"200", "503"}


def test_stalled_clients_are_cut_off_and_starve_nobody(server):
    head = b"POST /solve HTTP/1.1\r\nHost: x\r\n"
    with ExitStack() as stack:
        bodies = [
            stack.enter_context(stalled(server, head + b"Content-Length: 900000\r\n\r\n{"))
            for _ in range(40)
        ]
        headers = [stack.enter_context(stalled(server, head)) for _ in range(40)]
        assert server.solve(endless(0.01)).status == 200
        assert all(client.recv(100).startswith(b"HTTP/1.1 408") for client in bodies)
        assert all(client.recv(100) == b"" for client in headers)
        assert server.request("GET", "/healthz").status == 200


def test_large_bodies_share_a_bounded_memory(server):
    body = json.dumps(endless(0.01)).encode().ljust(1_000_000)
    opening = b"POST /solve HTTP/1.1\r\nHost: x\r\nContent-Length: 1000000\r\n\r\n" + body[:-1]
    before = server.metric(refusals := 'qapnet_rejections_total{reason="memory"}')
    with ExitStack() as stack:
        for _ in range(6):
            stack.enter_context(stalled(server, opening))
        wait_until(lambda: server.metric(refusals) > before)
        assert server.solve(endless(0.01)).status == 200
    wait_until(lambda: server.solve(body).status == 200)


def test_plain_and_chunked_bodies_have_one_limit(server):
    body = json.dumps(endless(0.01)).encode()
    for size, status in ((2**20, 200), (2**20 + 1, 413), (20 * 2**20, 413)):
        assert server.solve(body.ljust(size)).status == status
        assert server.solve(iter([body.ljust(size)])).status == status


def test_what_is_not_http_gets_a_problem_too(server):
    with stalled(server, b"HELLO\r\n\r\n") as client:
        assert b"application/problem+json" in client.recv(1000)


def test_logs_are_json_without_the_callers_data():
    with replica(api_keys="s3cret") as server:
        headers = {"Authorization": "Bearer s3cret", "X-Request-ID": "trace-7"}
        request = {"F": [[918273]], "D": [[1]], "facilities": ["Skunkworks"]}
        assert server.solve(request, headers).status == 200
        assert (
            server.solve(
                request | {"fixed": [{"facility": "Skunk", "location": 0}]}, headers
            ).status
            == 422
        )
        server.request("GET", "/Skunkworks?key=s3cret")
        for head in (
            "GET / HTTP/1.1\r\nAuthorization Bearer s3cret",
            "GET / HTTP/1.1\r\nBearer s3cret: x",
            "GET / HTTP/1.1\r\nAuthorization:\r\n s3cret",
            "GET /?key=s3cret",
            "GET / Skunk/s3cret",
        ):
            with socket.create_connection((HOST, server.port)) as client:
                client.sendall(f"{head}\r\n\r\n".encode())
                assert client.recv(12) == b"HTTP/1.1 400"
        server.stop()
        entries = [json.loads(line) for line in server.log().splitlines()]
        assert [entry["status"] for entry in entries if entry.get("request_id") == "trace-7"] == [
            200,
            422,
        ]
        assert sum("Invalid request" in entry["message"] for entry in entries) == 5
        assert not any(secret in server.log() for secret in ("s3cret", "918273", "Skunk"))


def test_sigterm_answers_running_solves_and_refuses_queued_ones():
    with replica(cores=2) as server, ThreadPoolExecutor() as pool:
        request = endless(200)
        plain, streamed = (
            pool.submit(server.solve, request),
            pool.submit(server.solve, request, STREAM),
        )
        wait_for(server, busy=2)
        queued = pool.submit(server.solve, request)
        wait_for(server, busy=2, queued=1)
        assert server.stop() == 0
        assert plain.result().json()["stop_reason"] == "shutdown"
        assert is_correct(request, plain.result())
        assert json.loads(streamed.result().body.splitlines()[-1])["stop_reason"] == "shutdown"
        assert queued.result().status == 503


def test_a_wait_in_the_queue_times_out():
    with replica(cores=1, queue_timeout_s=0.1) as server, closing(server.begin(endless(200))):
        wait_for(server, busy=1)
        assert server.solve(endless(1)).status == 503


@pytest.fixture(scope="module")
def cluster(haproxy, tmp_path_factory):
    with (
        replica(cores=1) as one,
        replica(cores=1) as two,
        proxy([one, two], tmp_path_factory.mktemp("proxy")) as front,
    ):
        yield front, [one, two]


def test_the_proxy_passes_on_a_stream_and_a_disconnect(cluster):
    front, replicas = cluster

    def busy():
        return sum(each.metric("qapnet_busy_cores") for each in replicas)

    with closing(front.begin(endless(200), STREAM)) as client, client.getresponse() as response:
        assert json.loads(response.readline())["event"] == "progress"
    wait_until(lambda: busy() == 0)
    for _ in range(10):  # a misplaced `abortonclose` works now and then
        with closing(front.begin(endless(200))):
            wait_until(lambda: busy() == 1)
        wait_until(lambda: busy() == 0)


@pytest.mark.parametrize("ending", ["stop", "kill"])
def test_restarting_replicas_in_turn_loses_no_request(cluster, ending):
    front, replicas = cluster
    with steady_load(front, endless(0.1), clients=4) as outcomes:
        for each in replicas:
            wait_until(lambda each=each: each.metric("qapnet_busy_cores"))
            getattr(each, ending)()
            each.start()
            wait_until(lambda each=each: each.metric("qapnet_busy_cores"))
    assert set(outcomes) == {"200"}


def test_a_body_of_the_documented_size_survives_a_kill(cluster):
    front, replicas = cluster
    request = endless(2)
    with ThreadPoolExecutor() as pool:
        answer = pool.submit(front.solve, json.dumps(request).encode().ljust(2**20))
        wait_until(lambda: any(each.metric("qapnet_busy_cores") for each in replicas))
        victim = next(each for each in replicas if each.metric("qapnet_busy_cores"))
        victim.kill()
        assert is_correct(request, answer.result())
    victim.start()
