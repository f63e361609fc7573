import io
import json
from pathlib import Path
from xml.etree import ElementTree

import pytest

EXAMPLE = Path(__file__).parents[3] / "examples" / "halls.json"
TABLES = {
    "flow": "from,to,amount\nSaw,Mill,9\nMill,Paint,2\n",
    "coordinates": "name,x,y,capacity\nNorth,0,0,0.3\nSouth,0,50,0.4\n",
    "facilities": "name,size\nSaw,0.1\nMill,0.2\nPaint,0.4\n",
}


def imported(client, **tables):
    form = {
        part: (io.BytesIO(data if isinstance(data, bytes) else data.encode()), part)
        for part, data in tables.items()
    }
    return client.post("/import", data=form).json


def test_tables_take_a_capacity_column(client):
    request = imported(client, **TABLES)
    assert [each["code"] for each in request["warnings"]] == ["locations_shared"]
    answer = client.post("/solve", json=request).json
    assert (answer["permutation"], answer["loads"]) == ([0, 0, 1], [0.3, 0.4])


def test_capacities_go_with_a_table_of_distances_too(client):
    distance = ",North,South\nNorth,5,50\nSouth,50,8\n"
    capacities = "name,capacity\nSouth,1\nNorth,2\n"
    request = imported(client, flow=TABLES["flow"], distance=distance, coordinates=capacities)
    assert client.post("/solve", json=request).json["energy"] == 9 * 5 + 2 * 50


@pytest.mark.parametrize(
    "kind", ["text/csv", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"]
)
def test_a_saved_layout_opens_again(client, kind):
    request = imported(client, **TABLES) | {"permutation": [0, 0, 1]}
    saved = client.post("/evaluate", json=request, headers={"Accept": kind}).data
    assert imported(client, **TABLES, solution=saved)["current_permutation"] == [0, 0, 1]


def test_so_does_a_qaplib_solution(client):
    assert imported(client, **TABLES, solution="3 100\n1 1 2\n")["current_permutation"] == [0, 0, 1]


def test_the_plan_shows_the_occupants_and_how_full_each_location_is(client):
    request = json.loads(EXAMPLE.read_text())
    n = len(request["facilities"])
    plan = ElementTree.fromstring(
        client.post("/draw", json=request | {"permutation": [1] * n}).text
    )
    assert [each.get("data-location") for each in plan.findall("*[@data-facility]")] == ["1"] * n
    use = f"{sum(request['facility_sizes'])} of {request['location_capacities'][1]}"
    assert use in "".join(plan.find("*[@data-location='1']").itertext())


def test_the_limit_on_locations_bounds_the_facilities(client):
    flows = [{"from": 0, "to": 10**9, "amount": 1}]
    answer = client.post("/solve", json={"flows": flows, "D": [[0]], "location_capacities": [1e10]})
    assert (answer.status_code, answer.json["code"]) == (413, "too_large")
