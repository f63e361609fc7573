import pytest

from tests.service.readers.samples import (
    DISTANCE,
    FLOW,
    MUG,
    NAMES,
    ORDER_FORMS,
    REL_FORMS,
    ROUTING_FORMS,
    RULE_TABLES,
    TILE,
    D,
    F,
    codes,
)

BAYS = RULE_TABLES["coordinates"]


@pytest.mark.parametrize("form", ROUTING_FORMS)
def test_every_form_of_a_routing_sheet_reads_alike(upload, form):
    assert upload(routings=ROUTING_FORMS[form], coordinates=BAYS).json.get("routings") == [
        {"name": "Mug", "volume": 40, "steps": MUG},
        {"name": "Tile", "volume": 2.5, "steps": TILE},
    ]


def test_hyphens_in_names_survive_a_surer_mark(upload):
    body = upload(routings="part,route\nP,CNC-1 > CNC-2\n", coordinates=BAYS).json
    assert (body["facilities"], "volume_assumed" in codes(body)) == (["CNC-1", "CNC-2"], True)


def test_a_volume_that_changes_along_a_routing_is_kept(upload):
    text = "part,step,machine,volume\nP,1,A,10\nP,2,B,8\nP,3,C,8\n"
    routings = upload(routings=text, coordinates=BAYS).json["routings"]
    assert [(each["steps"], each["volume"]) for each in routings] == [
        (["A", "B"], 10),
        (["B", "C"], 8),
    ]


@pytest.mark.parametrize("form", ORDER_FORMS)
def test_every_form_of_orders_reads_alike(upload, form):
    body = upload(orders=ORDER_FORMS[form], coordinates=BAYS, depot="Dock", depot_at="A").json
    assert body.get("orders") == [{"items": ["Nut", "Bolt"]}, {"items": ["Pin", "Nut"]}]
    assert (body["depot"], body["facilities"]) == ("Dock", ["Nut", "Bolt", "Pin", "Dock"])


@pytest.mark.parametrize("form", REL_FORMS)
def test_every_form_of_a_rel_chart_reads_alike(upload, form):
    entries = upload(relationships=REL_FORMS[form], coordinates=BAYS).json["relationships"]
    rated = {"".join(sorted(each["a"] + each["b"])): each["rating"] for each in entries}
    assert rated == {"AB": "A", "AE": "X", "BE": "U"}


def test_tables_say_all_that_a_request_can(upload):
    body = upload(flow=FLOW, unit_costs="from,to,cost\nSäge,Press,3\n", **RULE_TABLES).json
    assert codes(body) == ["cost_mirrored", "costs_assumed"]
    del body["warnings"]
    assert body == {
        "facilities": NAMES,
        "locations": ["A", "B", "C", "Bay 4"],
        "F": F,
        "unit_costs": [[1, 3, 1], [3, 1, 1], [1, 1, 1]],
        "coordinates": [[0, 1], [4, 1], [9, 1], [9, 3]],
        "aisles": [
            {"from": [0, 0], "to": [9, 0]},
            {"from": [9, 0], "to": [9, 3], "length": 6},
            {"from": [9, 3], "to": [0, 0], "one_way": True},
        ],
        "facility_sizes": [1, 8, 0],
        "location_sizes": [9, 5, 5, 2],
        "fixed": [{"facility": "Press", "location": "A"}, {"facility": "Paint", "location": "C"}],
        "forbidden": [{"facility": "Säge", "location": each} for each in ("C", "Bay 4")],
        "current_permutation": ["B", "A", "Bay 4"],
        "move_costs": [30, 0, 2.5],
        "separations": [
            {"a": "Säge", "b": "Paint", "min_distance": 3},
            {"a": "Press", "b": "Paint", "max_distance": 40},
        ],
        "max_moves": 2,
        "relationship_weights": {"X": -9},
    }


def test_sizes_go_with_a_table_of_distances_too(upload):
    sizes = {"coordinates": "bay,size\nC,1\nA,2\nB,3\n", "facilities": "name,size\nPress,3\n"}
    body = upload(flow=FLOW, distance=DISTANCE, **sizes).json
    assert (body["facility_sizes"], body["location_sizes"], body["D"]) == ([0, 3, 0], [2, 3, 1], D)


def test_a_chart_of_facilities_by_facilities_is_a_unit_cost(upload):
    body = upload(flow=FLOW, distance=DISTANCE, cost=FLOW).json
    assert (body["unit_costs"], "C" in body, codes(body)) == (F, False, ["unit_costs"])


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"routings": "part,volume,route\nP,,A>B\nQ,1,A>B\n"}, "cell B2: the volume is missing"),
        ({"routings": ",A,B,C\nP,1,1,\nQ,,1,1\n"}, "cell C2: this part has step 1 twice"),
        ({"routings": "part,step,machine,alt\nP,1,A,1\nP,1,B,2\nP,2,C,1\n"}, "as in alt=1"),
        (
            {"relationships": ",Paint,B\nPaint,,E\nB,X,\n"},
            "cell B3: relationships[1].rating rates B and Paint X",
        ),
        ({"relationships": ",A,B,C\nA,,E,Q\n"}, "cell D2: 'Q' is not one of A, E"),
        ({"relationships": FLOW}, "give a chart of numbers as the flow"),
        (
            {"facilities": "name,fixed\nPress,Bay 5\n"},
            "cell B2: 'Bay 5' is not among the locations",
        ),
        ({"facilities": "name,fixed\nPress,yes\n"}, "cell B2: this facility has no current place"),
        ({"facilities": "name,current\nPress,A\n"}, "missing for 'Säge' and 'Paint'"),
        ({"facilities": "name,size\nPress,-1\n"}, "cell B2: facility_sizes[1] is negative"),
        ({"separations": "a,b,min\nPres,Paint,1\n"}, "cell A2: 'Pres' is not among the facilities"),
        ({"aisles": "from,to,one way\n0 0,9 0,maybe\n"}, "cell C2: 'maybe' is neither yes nor no"),
        ({"aisles": "x1,y1,x2,y2\n0,0,1,0\n8,0,9,0\n"}, "aisles.file: No way leads from A to C"),
    ],
)
def test_a_fault_is_named_at_its_cell(upload, parts, words):
    assert words in upload(flow=FLOW, coordinates=BAYS, **parts).json["detail"]


@pytest.mark.parametrize(
    ("text", "steps"),
    [
        ("Part,1,2,3\nP,2,,1\nQ,,1,2\n", [["3", "1"], ["2", "3"]]),
        ("Part,1,2,3\nP,7,4\nQ,4,9,7\n", [["7", "4"], ["4", "9", "7"]]),
        ("part,volume,route\nP,4,A-B\nP,5,A-C\n", [["A", "B"], ["A", "C"]]),
    ],
)
def test_routing_sheets_that_are_easy_to_misread(upload, text, steps):
    assert [
        each["steps"] for each in upload(routings=text, coordinates=BAYS).json["routings"]
    ] == steps
