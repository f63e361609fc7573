"""Idle, slow and refused clients of a real server, on loopback."""

import http.client
import resource
import socket
import time
from contextlib import ExitStack, closing

import pytest
import requests

from benchmarks.servers import HOST, endless, replica, wait_until
from qapnet.service.replica.client_socket import ClientSocket

KEY = {"Authorization": "Bearer key"}


@pytest.fixture(scope="module")
def server():
    with replica(api_keys="key", max_body_mb=1, upload_timeout_s=1) as running:
        yield running


@pytest.mark.parametrize(
    ("status", "headers", "size"),
    [
        (401, {}, 100),
        (401, {}, 500_000),
        (413, KEY, 3_000_000),
        (415, KEY | {"Content-Encoding": "br"}, 500_000),
    ],
)
@pytest.mark.parametrize("is_chunked", [False, True])
def test_the_request_after_a_refusal_is_served(server, status, headers, size, is_chunked):
    with requests.Session() as session:
        for _ in range(10):
            body = iter([b" " * size]) if is_chunked else b" " * size
            refusal = session.post(f"{server.url}/solve", body, headers=headers)
            assert (refusal.status_code, refusal.headers["Connection"]) == (status, "close")
            answer = session.post(f"{server.url}/solve", json=endless(0.001), headers=KEY)
            assert (answer.status_code, answer.headers["Connection"]) == (200, "keep-alive")


@pytest.mark.parametrize("body", [b"{}", iter([b"{}"])], ids=["plain", "chunked"])
def test_a_refusal_of_a_body_that_was_read_keeps_the_connection(server, body):
    refusal = server.solve(body, KEY)
    assert (refusal.status, refusal.headers["Connection"]) == (422, "keep-alive")


@pytest.mark.parametrize(("status", "headers"), [(401, {}), (408, KEY)])
def test_a_slow_uploader_gets_its_refusal(server, status, headers):
    def slowly():
        for _ in range(30):
            yield b" " * 1000
            time.sleep(0.1)

    assert server.solve(slowly(), headers | {"Content-Length": "30000"}).status == status


@pytest.mark.parametrize(("limits", "count"), [("1024:4096", 1100), ("200:200", 400)])
def test_idle_connections_cost_no_solve_and_starve_no_probe(limits, count):
    hard = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (hard, hard))
    with replica(["prlimit", f"--nofile={limits}"]) as server, ExitStack() as stack:
        solving = stack.enter_context(closing(server.begin(endless(200))))
        wait_until(lambda: server.metric("qapnet_busy_cores"))
        for _ in range(count):
            stack.enter_context(socket.create_connection((HOST, server.port), timeout=30))
        assert [server.request("GET", path).status for path in ("/healthz", "/")] == [200, 200]
        assert (server.worker().num_fds() > count) == (count == 1100)
        assert server.stop() == 0
        assert solving.getresponse().status == http.client.OK


def test_an_answers_head_is_not_sent_ahead_of_its_body():
    ours, theirs = socket.socketpair()
    with ClientSocket(ours, 1, lambda: False) as client, theirs:
        client.holds_head = True
        client.sendall(b"HTTP/1.1 100 Continue\r\n\r\n")
        client.sendall(b"HTTP/1.1 200 OK\r\n\r\n")
        assert theirs.recv(99) == b"HTTP/1.1 100 Continue\r\n\r\n"
        client.sendall(b"{}")
        assert theirs.recv(99) == b"HTTP/1.1 200 OK\r\n\r\n{}"
