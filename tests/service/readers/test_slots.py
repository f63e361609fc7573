"""A warehouse's files: order lines, and slots with a pick sequence and today's products."""

import pytest

ORDERS = "order,item\n1,Nut\n1,Bolt\n2,Bolt\n3,Gear\n3,Nut\n3,Nut\n"
SLOTS = (
    "slot,x,y,pick sequence,product\n"
    "Dock,0,0,,\nA1,1,0,30,Gear\nA2,2,0,10,Bolt\nA3,5,0,20,Nut\nA4,9,0,40,\n"
)
TOURS = {"orders": ORDERS, "coordinates": SLOTS, "depot": "Dock", "order_cost": "tour"}


def codes(request):
    return [each["code"] for each in request.get("warnings", [])]


def today(request):
    return dict(zip(request["facilities"], request["current_permutation"], strict=True))


def test_slots_give_the_sequence_todays_layout_and_the_depots_place(upload, client):
    request = upload(**TOURS).json
    assert request["pick_sequence"] == [0, 30, 10, 20, 40]
    assert today(request) == {"Nut": "A3", "Bolt": "A2", "Gear": "A1", "Dock": "Dock"}
    assert request["fixed"] == [{"facility": "Dock", "location": "Dock"}]
    assert codes(request) == ["depot_pinned"]
    answer = client.post("/solve", json=request).json
    assert answer["current_energy"] == (2 + 3 + 5) + (2 + 2) + (5 + 4 + 1)
    assert answer["walk"] == {"orders": 3, "per_order": 16 / 3, "current_per_order": 8}


def test_the_order_cost_may_be_a_setting(upload):
    settings = "setting,value\norder cost,tour\ndepot,Dock\n"
    assert upload(orders=ORDERS, coordinates=SLOTS, settings=settings).json == upload(**TOURS).json


def test_a_sequence_may_stand_beside_a_table_of_distances(upload):
    names = ["A4", "A3", "A2", "A1", "Dock"]
    distance = f",{','.join(names)}\n" + "".join(
        f"{name},{','.join(str(abs(i - k)) for k in range(5))}\n" for i, name in enumerate(names)
    )
    request = upload(**TOURS, distance=distance).json
    assert request["locations"] == names
    assert request["pick_sequence"] == [40, 20, 10, 30, 0]
    assert today(request)["Nut"] == "A3"


def test_a_shared_slot_lists_its_products(upload):
    slots = "slot,x,y,capacity,product\nDock,0,0,1,\nA,1,0,2,Gear; Nut\nB,2,0,2,Bolt\n"
    request = upload(**TOURS | {"coordinates": slots}).json
    assert today(request) == {"Nut": "A", "Bolt": "B", "Gear": "A", "Dock": "Dock"}


def test_with_pairs_the_slots_give_the_same_places(upload):
    request = upload(**TOURS | {"order_cost": "pairs"}).json
    assert today(request) == {"Nut": "A3", "Bolt": "A2", "Gear": "A1", "Dock": "Dock"}
    assert request["fixed"] == [{"facility": "Dock", "location": "Dock"}]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"coordinates": SLOTS.replace("2,0,10", "2,0,")}, ["cell D4", "a number is missing"]),
        ({"coordinates": SLOTS.replace("2,0,10", "2,0,ten")}, ["cell D4", "'ten'"]),
        (
            {"coordinates": SLOTS.replace("Gear", "").replace("Nut", "")},
            ["no slot holds", "'Gear'"],
        ),
        ({"order_cost": "tours"}, ["order_cost", "'tour'"]),
        ({"depot": None}, ["need a depot"]),
    ],
)
def test_faults_are_named(upload, changes, words):
    answer = upload(**{part: each for part, each in (TOURS | changes).items() if each})
    assert answer.status_code == 422
    assert all(each in answer.json["detail"] for each in words), answer.json["detail"]


def test_an_ordered_product_that_is_not_listed_is_named(upload):
    request = upload(**TOURS, facilities="name,move cost\nNut,1\nBolt,1\nDock,0\n").json
    (detail,) = (each["detail"] for each in request["warnings"] if each["code"] == "not_listed")
    assert "Gear" in detail


def test_the_lines_of_an_order_need_not_be_together(upload):
    orders = "order,item\nA,Nut\nb,Bolt\na,Gear\n,Bolt\nB,Nut\n"
    request = upload(**TOURS | {"orders": orders}, assume="blank-is-above").json
    assert [each["items"] for each in request["orders"]] == [
        ["Nut", "Gear", "Bolt"],
        ["Bolt", "Nut"],
    ]
    assert "order_assumed" in codes(request)
