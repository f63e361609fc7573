"""The depot stays where it is."""

import pytest

ORDERS = "order,item\n1,Nut\n2,Nut\n3,Pin\n4,Cog\n"
SLOTS = "slot,x,y\nDoor,0,0\nA,4,0\nB,8,0\nC,12,0\n"
TODAY = "facility,location\nNut,C\nPin,B\nCog,A\n"

pytestmark = pytest.mark.parametrize("order_cost", ["pairs", "tour"])


@pytest.fixture
def read(upload, order_cost):
    files = {"orders": ORDERS, "coordinates": SLOTS, "depot": "Dock", "order_cost": order_cost}
    return lambda **parts: upload(**files | parts).json


@pytest.mark.parametrize(
    ("parts", "place", "length"),
    [
        ({"coordinates": SLOTS.replace("Door", "dock")}, "dock", 28),
        ({"depot_at": "door"}, "Door", 28),
        ({"settings": "depot at,Door\n"}, "Door", 28),
        ({"depot_at": "-10,0"}, "Dock", 52),
        ({"facilities": "name,fixed\nDock,Door\n"}, "Door", 28),
        ({"facilities": "name,current\nDock,Door\nNut,C\nPin,B\nCog,A\n"}, "Door", 28),
        ({"facilities": "name,current\nNut,C\nPin,B\nCog,A\n", "depot_at": "Door"}, "Door", 28),
        ({"solution": TODAY + "Dock,Door\n"}, "Door", 28),
        ({"solution": TODAY, "coordinates": SLOTS.replace("Door", "Dock")}, "Dock", 28),
        (
            {"coordinates": "slot,x,y,item\nDoor,0,0,Dock\nA,4,0,Cog\nB,8,0,Pin\nC,12,0,Nut\n"},
            "Door",
            28,
        ),
        (
            {
                "coordinates": "slot,x,y,sequence,item\nA,4,0,1,Cog\nB,8,0,2,Pin\nC,12,0,3,Nut\n",
                "depot_at": "0,0",
            },
            "Dock",
            28,
        ),
    ],
)
def test_it_stays_wherever_the_files_have_it(read, client, order_cost, parts, place, length):
    answer = client.post("/solve", json=read(**parts) | {"max_iterations": 20_000}).json
    assert {"facility": "Dock", "location": place} in answer["assignment"]
    assert answer["energy"] == length * (2 if order_cost == "tour" else 1)


def test_one_without_a_place_is_refused_unless_it_may_move(read, client, order_cost):
    assert "--depot-at" in read()["detail"]
    request = read(move_depot="true") | {"max_iterations": 20_000}
    assert client.post("/solve", json=request).json["energy"] == (
        40 if order_cost == "tour" else 20
    )
    refusal = client.post("/solve", json=request | {"move_depot": None}).json
    assert refusal["errors"][0]["pointer"] == "/depot"


def test_a_layout_that_moves_it_from_todays_place_breaks_a_rule(read, client):
    request = read(solution=TODAY + "Dock,Door\n") | {"permutation": ["Door", "B", "C", "A"]}
    (broken,) = client.post("/evaluate", json=request).json["violations"]
    assert (broken["rule"], broken["pointer"]) == ("fixed", "/depot")
    assert client.post("/evaluate", json=request | {"move_depot": True}).json["violations"] == []


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"depot_at": "Dor"}, "the nearest is 'Door'"),
        ({"depot_at": "A", "facilities": "name,fixed\nDock,Door\n"}, "fixed at 'Door' already"),
    ],
)
def test_a_wrong_place_is_refused(read, parts, words):
    assert words in read(**parts)["detail"]
