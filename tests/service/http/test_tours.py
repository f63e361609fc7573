"""Pick tours, and the traffic along aisles."""

import pytest

from benchmarks.warehouse import Racks, made_up

RACKS, ORDERS = Racks(3, 4, 2), made_up(20, 60, 0)
REQUEST = RACKS.request(ORDERS, 20)
BRIEFLY = {"max_iterations": 100_000, "time_budget_s": 60, "seed": 0}


def test_the_energy_is_the_walk_and_the_traffic_sums_to_it(client):
    answer = client.post("/solve", json=REQUEST | BRIEFLY).json
    walk = RACKS.walk(ORDERS, answer["permutation"])
    assert (answer["energy"], answer["method"]) == (walk, "tour_annealing")
    assert walk < RACKS.walk(ORDERS, RACKS.by_demand(ORDERS, 20))
    assert answer["walk"] == {"orders": 60, "per_order": pytest.approx(walk / 60)}
    layout = REQUEST | {"permutation": answer["permutation"]}
    assert "traffic" not in client.post("/evaluate", json=layout).json
    evaluation = client.post("/evaluate", json=layout | {"traffic": True}).json
    assert sum(each["amount"] * each["length"] for each in evaluation["traffic"]) == walk
    assert sum(each["cost"] for each in evaluation["shares"]) == pytest.approx(walk)


@pytest.mark.parametrize(
    ("changes", "pointer", "cause"),
    [
        ({"depot": None}, "/depot", "need a depot"),
        ({"pick_sequence": [1, 2]}, "/pick_sequence", "2 entries"),
        ({"pick_sequence": ["a"] * 25}, "/pick_sequence/0", "number"),
        ({"order_cost": "route"}, "/order_cost", "'tour'"),
        ({"dynamic": "tabu"}, "/dynamic", "auto"),
        ({"bound": True}, "/bound", "tours"),
    ],
)
def test_refusals_name_the_field_and_the_cause(client, changes, pointer, cause):
    answer = client.post("/solve", json=REQUEST | changes)
    assert (answer.status_code, answer.json["errors"][0]["pointer"]) == (422, pointer)
    assert cause in answer.json["detail"]


def test_traffic_needs_aisles(client):
    request = REQUEST | {"aisles": None, "traffic": True, "permutation": [*range(21)]}
    assert client.post("/evaluate", json=request).json["errors"][0]["pointer"] == "/traffic"
