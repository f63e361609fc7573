from random import Random

import numpy as np
import pytest

from qapnet import solver
from tests import oracle
from tests.problems import grid

FLOOR = grid(2, 4)


def planned_request(seed):
    random, names = Random(seed), ["Saw", "Mill", "0", "Paint", "Dock", "Kiln"]

    def number():
        return random.choice([random.randint(-2, 30), 2**27 + 1 if seed % 2 else 0.25])

    def some(**required):
        optional = "count" if "items" in required else "unit_cost"
        return required | ({optional: number()} if random.random() < 0.5 else {})

    def walk():
        return random.choices(names, k=random.randrange(7))

    fields = {
        "flows": [
            some(**{"from": random.choice(names)}, to=random.choice(names), amount=number() % 9)
            for _ in range(4)
        ],
        "routings": [some(steps=walk(), volume=number() % 9, name="Part") for _ in range(4)],
        "orders": [some(items=walk()) for _ in range(6)],
        "relationships": [{"a": "Kiln", "b": "Saw", "rating": random.choice("AX")}],
        "unit_costs": [[number() % 7 for _ in names] for _ in names],
    }
    request = {name: fields[name] for name in random.sample(sorted(fields), 3)}
    if "orders" in request and random.random() < 0.5:
        request["depot"] = "Dock"
    return request | {"facilities": names}


@pytest.mark.parametrize("seed", range(100))
def test_every_mix_of_flows_agrees_with_the_definitions(seed):
    request = planned_request(seed)
    flow = solver.build_problem(D=FLOOR, **request).flow
    assert flow.tolist() == oracle.planned_flow(request, request["facilities"])


def test_routings_add_to_a_matrix():
    problem = solver.build_problem(
        [[0, 1], [2, 0]], FLOOR, routings=[{"steps": [0, 1], "volume": 5}]
    )
    assert problem.flow.tolist() == [[0, 6], [2, 0]]


def test_names_come_in_the_order_of_first_mention():
    fields = {"routings": [{"steps": ["C", "A", "C"]}], "orders": [{"items": ["B", "A"]}]}
    assert solver.build_problem(D=FLOOR, depot="D", **fields).facilities.names == list("CABD")
    assert solver.build_problem(D=FLOOR, routings=[{"steps": [3, 1]}]).facilities.count == 4


@pytest.mark.parametrize(
    ("fields", "pointer", "code"),
    [
        ({"routings": [{"steps": "AB"}]}, "/routings/0/steps", "invalid_request"),
        ({"routings": [{"steps": ["A", None]}]}, "/routings/0/steps/1", "invalid_request"),
        ({"routings": [{"steps": [0, 10**9]}]}, "/D", "invalid_request"),
        ({"routings": [{"steps": ["A"]}], "depot": "A"}, "/depot", "invalid_request"),
        (
            {"orders": [{"items": ["A", "B"], "count": 2**60}] * 9},
            "/orders/1/count",
            "out_of_range",
        ),
        ({"F": [[2**40]], "unit_costs": [[2**24]]}, "/unit_costs", "out_of_range"),
        ({"F": [[1]], "unit_costs": FLOOR}, "/unit_costs", "invalid_request"),
    ],
)
def test_bad_flows_are_pointed_at(fields, pointer, code):
    with pytest.raises(solver.ProblemError) as refusal:
        solver.build_problem(D=FLOOR, **fields)
    assert (refusal.value.pointer, refusal.value.code) == (pointer, code)


def test_orders_with_too_many_pairs_are_refused():
    with pytest.raises(solver.ProblemError, match="pairs of items") as refusal:
        solver.build_problem(D=np.zeros((1000, 1000)), orders=[{"items": list(range(1000))}] * 101)
    assert refusal.value.code == "too_large"


LONG = "x" * 201


@pytest.mark.parametrize(
    ("fields", "pointer"),
    [
        ({"flows": [{"from": "A", "to": LONG, "amount": 1}]}, "/flows/0/to"),
        ({"routings": [{"steps": ["A"]}, {"steps": ["A", LONG]}]}, "/routings/1/steps/1"),
        ({"orders": [{"items": [LONG]}]}, "/orders/0/items/0"),
        ({"orders": [{"items": ["A"]}], "depot": LONG}, "/depot"),
        ({"relationships": [{"a": LONG, "b": "A", "rating": "A"}]}, "/relationships/0/a"),
        ({"F": [[0]], "facilities": [LONG]}, "/facilities/0"),
    ],
)
def test_a_name_has_at_most_200_characters_wherever_it_stands(fields, pointer):
    with pytest.raises(solver.ProblemError, match="at most 200 characters") as refusal:
        solver.build_problem(D=FLOOR, **fields)
    assert refusal.value.pointer == pointer


def test_routings_add_up_across_the_pieces_that_they_are_read_in(monkeypatch):
    monkeypatch.setattr("qapnet.solver.problem.inputs.flows.STEPS_AT_A_TIME", 2)
    routings = [{"steps": [0, 1, 1, 2, 0], "volume": 3}, {"steps": []}, {"steps": [2, 0, 1]}]
    flow = solver.build_problem(D=FLOOR, routings=routings).flow
    assert flow.tolist() == [[0, 4, 0], [0, 0, 3], [4, 0, 0]]


def test_routings_do_not_wrap():
    huge = {"steps": [0, 1], "volume": 2**62}
    with pytest.raises(solver.ProblemError) as refusal:
        solver.build_problem(D=FLOOR, routings=[huge] * 4)
    assert refusal.value.code == "out_of_range"
    cancelled = [huge, huge, huge | {"volume": 7 - 2**63}]
    assert solver.build_problem(D=FLOOR, routings=cancelled).flow[0, 1] == 7
