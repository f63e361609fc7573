import io
import zipfile

import numpy as np
import pytest

from benchmarks import instances
from qapnet import solver
from qapnet.service.app import create_app
from qapnet.service.readers.assembly.solutions import read_layout
from qapnet.service.readers.source import Source, Style
from qapnet.service.replica.settings import Settings
from tests.service.readers.samples import DISTANCE, FLOW, FLOW_FORMS, NAMES, D, F, codes, workbook


@pytest.mark.parametrize("form", FLOW_FORMS)
def test_every_form_of_a_flow_chart_reads_alike(upload, form):
    body = upload(flow=FLOW_FORMS[form], distance=DISTANCE).json
    body.pop("warnings", None)
    assert body == {"facilities": NAMES, "F": F, "locations": ["A", "B", "C"], "D": D}


@pytest.mark.parametrize(
    ("text", "names", "expected"),
    [
        ("0,1,2\n3,0,4\n5,6,0\n", None, [[0, 1, 2], [3, 0, 4], [5, 6, 0]]),
        ("[[0 1 2]\n [3 0 4]\n [5 6 0]]", None, [[0, 1, 2], [3, 0, 4], [5, 6, 0]]),
        ("0  1 2\n3  0 4\n5  6 0\n", None, [[0, 1, 2], [3, 0, 4], [5, 6, 0]]),
        ("Flows\n,,,\n,0,1,2\n,3,0,4\n,5,6,0\n", None, [[0, 1, 2], [3, 0, 4], [5, 6, 0]]),
        (",1,2\n3,,4\n5,6,\n", None, [[0, 1, 2], [3, 0, 4], [5, 6, 0]]),
        (",1,2\n,,4\n,,\n", None, [[0, 1, 2], [0, 0, 4], [0, 0, 0]]),
        ("0,1,1\n1,0,1\n1,1,0\n", None, [[0, 1, 1], [1, 0, 1], [1, 1, 0]]),
        ("0,1,2,3\n3,0,4,7\n5,6,0,11\n8,7,6,21\n", None, [[0, 1, 2], [3, 0, 4], [5, 6, 0]]),
        (",10,20\n10,0,5\n20,6,0\n", ["10", "20"], [[0, 5], [6, 0]]),
        (",A,B,C\nA,,1,2\nB,,,4\nC\n", ["A", "B", "C"], [[0, 1, 2], [0, 0, 4], [0, 0, 0]]),
        ("From,Dock,Target\nDock,0,1\nTarget,2,0\n", ["Dock", "Target"], [[0, 1], [2, 0]]),
        (f",A,B\nA,0,{2**53 + 1}\nB,0,0\n", ["A", "B"], [[0, 2**53 + 1], [0, 0]]),
    ],
)
def test_flow_charts_that_are_easy_to_misread(upload, text, names, expected):
    body = upload(flow=text, distance=DISTANCE).json
    assert (body.get("facilities"), body["F"]) == (names, expected)


@pytest.mark.parametrize(
    "text",
    [
        ",A,B,C\nA,-,4,9\nB,,-,5\nC,,,-\n",
        ",A,B,C\nA\nB,4\nC,9,5\n",
        "0,4,9\n0,0,5\n0,0,0\n",
        "from,to,distance\nA,B,4\nA,C,9\nC,B,5\n",
    ],
)
def test_one_sided_distances_are_mirrored_with_a_warning(upload, client, text):
    body = upload(flow=FLOW, distance=text).json
    assert (body["D"], codes(body)) == (D, ["distance_mirrored"])
    assert codes(client.post("/solve", json=body).json) == ["distance_mirrored"]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("name,x,y\nA,0,0\nB,4,1.5\nC,9,0\n", ["A", "B", "C"]),
        ("Hall 2\nY (m);X (m);Bay\n0;0;A\n1,5;4;B\n0;9;C\n", ["A", "B", "C"]),
        ("x,y\n0,0\n4,1.5\n9,0\n", None),
    ],
)
def test_coordinates(upload, text, names):
    body = upload(flow=FLOW, coordinates=text).json
    assert (body.get("locations"), body["coordinates"]) == (names, [[0, 0], [4, 1.5], [9, 0]])


def test_one_list_can_hold_both_flows_and_distances(upload):
    both = "From,To,Distance,Trips\nA,B,40,3\n"
    body = upload(flow=both, distance=both).json
    assert (body["F"], body["D"]) == ([[0, 3], [0, 0]], [[0, 40], [40, 0]])


@pytest.mark.parametrize("role", ["routings", "orders"])
@pytest.mark.parametrize(
    ("one", "other", "is_doubtful"),
    [
        ("Shaft", "Shaft.", True),
        ("SO 1", "SO-1", True),
        ("SO/1", "SO-1", True),
        ("A1-23", "A12-3", False),
        ("SO-1", "SO-2", False),
    ],
)
def test_rows_that_punctuation_alone_keeps_apart_are_refused(upload, role, one, other, is_doubtful):
    heading = "part,machine" if role == "routings" else "order,item"
    text = f"{heading}\n{one},Dock\n{one},Saw\n{other},Mill\n{other},Saw\n"
    parts = {role: text, "coordinates": "x,y\n0,0\n1,0\n2,0\n"}
    doubt = f"cell A4: {other!r} may be another spelling of {one!r}"
    assert (doubt in upload(**parts).json.get("detail", "")) == is_doubtful
    assert len(upload(**parts, assume="different-names").json[role]) == 2
    assert len(upload(**parts, assume="same-names").json[role]) == 2 - is_doubtful


def test_a_locations_height_is_not_its_z(upload):
    body = upload(flow="0", coordinates="bay,x,y,height\nA,1,2,6\n").json
    assert (body["coordinates"], codes(body)) == ([[1, 2]], ["column_ignored"])


def test_costs_are_matched_by_label(upload):
    body = upload(
        flow=FLOW, distance=DISTANCE, cost=",c,a,b\npaint,9,7,8\nSäge,3,1,2\nPress,6,4,5\n"
    ).json
    assert (body["facilities"], body["C"]) == (NAMES, [[1, 2, 3], [4, 5, 6], [7, 8, 9]])


def test_a_workbook_has_a_sheet_for_each_table(upload):
    body = upload(problem=workbook(Notes=[["hello"]], Distances=D, Flow=F, Cost=D)).json
    assert (body["F"], body["D"], body["C"], codes(body)) == (F, D, D, ["sheet_ignored"])


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"flow": FLOW.replace("30", "3o")}, "flow.file, cell C4: '3o' is not a number"),
        ({"flow": ";A;B\nA;0;1,200\nB;5;0\n"}, "cell C2: '1,200' may mean 1.2 or 1200"),
        ({"flow": ";A;B\nA;0;1,5\nB;2.5;0\n"}, "cell B3: '2.5' is not a number with ','"),
        (
            {"flow": FLOW.replace(",Press", ",Pres")},
            "cell C1: 'Pres' is not among the row labels; the nearest is 'Press'",
        ),
        ({"flow": FLOW.replace("Paint", "press")}, "cell A4: this label is also in cell A3"),
        ({"flow": FLOW.replace("1200", "1,200")}, "cell E1: a label is missing"),
        ({"flow": FLOW + "Total,7,1,2.5\n"}, "cell A5: these totals are not the sums"),
        ({"flow": "From,To,Amount\nA,B,1,200\n"}, "cell D2: this cell has no heading"),
        ({"flow": "From,To,Trips,Weight\nA,B,1,200\n"}, "unclear which column"),
        ({"flow": "0,1,2\n3,0,4\n"}, "2 rows and 3 columns"),
        (
            {"flow": ",1,2,3\n1,,5,6\n2,5,,7\n3,6,7,\n"},
            "cell A1: the first row may be labels or numbers",
        ),
        ({"flow": ",5,6\n,,7\n"}, "size unclear"),
        ({"flow": ""}, "empty"),
        (
            {"flow": workbook(Flow=[[0, "=1+1"], [3, 0]])},
            "sheet 'Flow', cell B1: this formula has no saved value",
        ),
        ({"flow": b"PK\x03\x04broken"}, "not a readable .xlsx"),
        (
            {"distance": ",A,B,C\nA,0,4,\nB,4,0,5\nC,,5,0\n"},
            "cell D2: the distance between 'A' and 'C' is missing",
        ),
        (
            {"cost": ",A,B,C\nSäge,1,2,3\nPress,1,,3\nPaint,1,2,3\n"},
            "cell C3: the cost of 'Press' at 'B' is missing",
        ),
    ],
)
def test_what_is_unclear_names_the_file_the_cell_and_the_cause(upload, parts, words):
    response = upload(**{"flow": FLOW, "distance": DISTANCE} | parts)
    assert (response.status_code, response.json["code"]) == (422, "unreadable_file")
    assert words in response.json["detail"]


def test_options_settle_what_is_unclear(upload):
    flow = ";Łódź;B\nŁódź;0;1,200\nB;5;0\n".encode("cp1250")
    for decimal, value in ((",", 1.2), (".", 1200)):
        body = upload(flow=flow, distance=DISTANCE, decimal=decimal, encoding="cp1250").json
        assert (body["facilities"][0], body["F"][0][1]) == ("Łódź", value)


def test_a_workbook_obeys_the_limit_once_unpacked(upload):
    data = io.BytesIO(workbook(Flow=F, Distance=D))
    with zipfile.ZipFile(data, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", " " * 2**21)
    small = create_app(Settings(max_body_mb=1)).test_client()
    assert upload(small, problem=data.getvalue()).json["code"] == "too_large"


def test_every_published_instance_and_solution(upload, known_instances):
    for row in known_instances:
        instance = instances.load(row["name"])
        body = upload(problem=instance.path.read_bytes()).json
        assert body == {"F": instance.flow.tolist(), "D": instance.distance.tolist()}
        if row["sln"] == "none":
            continue
        problem = solver.build_problem(**body)
        source = Source("solution", "file", instance.path.with_suffix(".sln").read_bytes())
        energy = problem.energy(
            np.array(read_layout(source, problem, Style(), Settings()), np.uint32)
        )
        expected = {"direct": [], "inverse": ["solution_inverted"], "mismatch": ["cost_mismatch"]}
        assert [warning["code"] for warning in source.warnings] == expected[row["sln"]], row["name"]
        # tai100a's published solution is older than its best-known value.
        assert (
            energy > instance.best_known
            if row["name"] == "tai100a"
            else energy == instance.best_known
        )
