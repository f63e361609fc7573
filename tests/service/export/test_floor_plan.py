from xml.etree import ElementTree

import numpy as np
import pytest

from qapnet.service.export.labels import short_labels
from tests.problems import shop

FLOW, FLOOR = (each.tolist() for each in shop())


def drawn(client, **request):
    return ElementTree.fromstring(client.post("/draw", json=request).text)


def centres(plan):
    boxes = [group.find("{*}rect") for group in plan.findall("*[@data-facility]")]
    return np.array([[float(box.get(axis)) for axis in "xy"] for box in boxes])


@pytest.mark.parametrize(
    ("F", "D", "note"), [(FLOW, FLOOR, ""), (FLOOR, FLOW, "F is the floor"), (FLOW, FLOW, "Not to")]
)
def test_the_plan_is_drawn_from_whichever_matrix_is_a_floor(client, F, D, note):
    plan = drawn(client, F=F, D=D, permutation=list(range(20)))
    assert [text.text[: len(note)] for text in plan.findall("{*}text")] == [note] * bool(note)
    if FLOOR in (F, D):
        gaps = np.abs(centres(plan)[:, None] - centres(plan)).sum(axis=2)
        assert np.corrcoef(gaps.ravel(), np.ravel(FLOOR))[0, 1] > 0.98


def test_aisles_are_drawn_and_one_way_has_arrows(client):
    ends = [[0, 0], [9, 0]]
    aisles = [{"from": a, "to": b, "one_way": True} for a, b in (ends, ends[::-1])]
    plan = drawn(client, F=[[0]], coordinates=[[0, 1], [9, 1]], aisles=aisles, permutation=[0])
    ways, arrows = plan.find("*[@data-aisles]")
    assert ways.get("d").count("M") == 2 <= arrows.get("d").count("M")


@pytest.mark.parametrize("lines", [1, 2])
def test_long_names_keep_what_tells_them_apart(lines):
    names = [
        f"CNC machining centre and cell {hall} hall, line {k}"
        for hall in ("north", "south")
        for k in (1, 12)
    ]
    labels = [" ".join(each) for each in short_labels([*names, "Saw"], 12, lines)]
    assert (len(set(labels)), labels[-1]) == (5, "Saw")
    assert all(label.startswith("CNC") for label in labels[:4])
    assert labels[1].endswith("12")


def test_a_small_rack_of_two_levels_is_a_heat_map_and_a_grid_has_numbers(client):
    flows = {"flows": [{"from": 0, "to": 1, "amount": 1}], "permutation": [0, 1]}
    rack = [[x, y] for x in range(10) for y in (0, 3) for _ in range(2)]
    assert "data-panel" in client.post("/draw", json=flows | {"coordinates": rack}).text
    grid = client.post("/draw", json=flows | {"coordinates": rack[::2]}).text
    assert "data-panel" not in grid
    assert ">19</text>" in grid


def test_labels_do_not_rely_on_paint_order(client):
    hall = {"floor": {"width": 9, "height": 9}, "F": [[0]], "rectangles": []}
    blocks = [{"name": "Stair", "x": 0, "y": 0, "width": 4, "height": 4}]
    picture = client.post("/blocks/draw", json=hall | {"blocks": blocks}).text
    assert "paint-order" not in picture
    overlay = ElementTree.fromstring(picture)[-1]
    assert "stroke" not in ElementTree.tostring(overlay[-1], encoding="unicode")
    assert "Stair" in overlay[-1].itertext()
