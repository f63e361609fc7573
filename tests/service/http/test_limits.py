"""Limits on time and memory, through the test client."""

import io
import json
import time

import pytest

from benchmarks import files
from benchmarks.servers import endless
from qapnet.service.app import create_app
from qapnet.service.replica.settings import Settings

PAIR = {"F": [[0, 1], [2, 0]], "D": [[0, 3], [4, 0]]}


def imported(client, **parts):
    form = {part: (io.BytesIO(data), part) for part, data in parts.items()}
    return client.post("/import", data=form)


def test_a_child_that_hangs_for_a_patient_client_is_stopped(monkeypatch):
    def hang(problem, options, cancel, on_progress):
        time.sleep(0.1)
        cancel.is_set()
        time.sleep(200)

    monkeypatch.setattr("qapnet.solver.solve_problem", hang)
    monkeypatch.setattr("qapnet.service.replica.child.LONGEST_OVERRUN_S", 0.1)
    client = create_app(Settings(cores=1)).test_client()
    answer = client.post("/solve", json=endless(0.1))
    assert (answer.status_code, answer.json["code"]) == (500, "internal_error")
    assert "took far too long" in answer.json["detail"]
    assert client.post("/evaluate", json=PAIR | {"permutation": [0, 1]}).json["energy"] == 11


def test_more_orders_than_half_a_million_lists_are_solved(client):
    request = {"orders": [{"items": [0, 1]}] * 300_000, "D": PAIR["D"]}
    assert client.post("/solve", json=request).json["energy"] == 3 * 300_000


def test_import_returns_nothing_that_solve_would_refuse():
    client = create_app(Settings(max_body_mb=0.05, max_time_budget_s=5)).test_client()
    orders = b"order,item\n" + b"".join(b"%d,A\n" % k for k in range(5000))
    refusal = imported(
        client, orders=orders, coordinates=files.BAYS[:200].rsplit("\n", 1)[0].encode()
    )
    assert (refusal.status_code, "too large to solve" in refusal.json["detail"]) == (413, True)
    refusal = imported(client, problem=json.dumps(PAIR | {"time_budget_s": 6}).encode())
    assert refusal.json["errors"][0]["pointer"] == "/time_budget_s"


def test_large_answers_that_nobody_reads_share_a_bounded_memory():
    client = create_app(Settings(cores=1, max_body_mb=0.1)).test_client()
    request = {
        "floor": {"width": 100, "height": 100},
        "blocks": [{"name": f"b{i}", "area": 1} for i in range(100)],
        "flows": [],
        "rectangles": [{"x": 0, "y": 0, "width": 1, "height": 1}] * 100,
    }
    unread = client.post("/blocks/evaluate", json=request)
    assert (unread.status_code, unread.content_length > 0.3 * 2**20) == (200, True)
    assert client.post("/blocks/evaluate", json=request).status_code == 503
    assert client.post("/solve", json=PAIR).status_code == 200
    unread.close()
    assert client.post("/blocks/evaluate", json=request).status_code == 200


@pytest.mark.parametrize(
    ("limits", "share_mb"),
    [
        ({}, 1024),
        ({"max_locations": 100}, 1024),
        ({"max_locations": 4096}, 4096),
        ({"max_body_mb": 128}, 2048),
        ({"max_body_mb": 128, "memory_per_core_mb": 500}, 500),
    ],
)
def test_the_share_of_memory_follows_the_limits(limits, share_mb):
    assert Settings(**limits).memory_share_mb == share_mb
