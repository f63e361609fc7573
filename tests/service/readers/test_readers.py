import io
import json
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import solver
from benchmarks import instances
from service.app import create_app
from service.readers.solutions import read_layout
from service.readers.source import Source, Style
from service.replica.settings import Settings

NAMES = ["Säge", "Press", "Paint"]
F = [[0, 1200, 2.5], [7, 0, 0], [0, 30, 0]]
FLOW = ",Säge,Press,Paint\nSäge,0,1200,2.5\nPress,7,0,0\nPaint,0,30,0\n"
D = [[0, 4, 9], [4, 0, 5], [9, 5, 0]]
DISTANCE = ",A,B,C\nA,0,4,9\nB,4,0,5\nC,9,5,0\n"


@pytest.fixture(scope="module")
def upload(client):
    def post(client=client, **parts):
        data = {
            name: (
                io.BytesIO(content.encode() if isinstance(content, str) else content),
                f"{name}.file",
            )
            for name, content in parts.items()
        }
        return client.post("/import", data=data)

    return post


def codes(body):
    return [warning["code"] for warning in body.get("warnings", [])]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


FLOW_FORMS = {
    "clean": FLOW,
    "byte-order mark": FLOW.encode("utf-8-sig"),
    "utf-16 with tabs": FLOW.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": FLOW.encode("utf-16-le"),
    "windows code page": FLOW.encode("cp1252"),
    "decimal commas": FLOW.replace(",", ";").replace(".", ","),
    "thousands, point": FLOW.replace("1200", '"1,200"'),
    "thousands, comma": FLOW.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    "thousands, space": FLOW.replace("1200", "1\u00a0200"),
    "thousands, apostrophe": FLOW.replace("1200", "1'200.00"),
    "declared delimiter": "sep=;\n" + FLOW.replace(",", ";"),
    "crlf": FLOW.replace("\n", "\r\n"),
    "cr": FLOW.replace("\n", "\r"),
    "titles": "Trips a week; plant 2,,,\nExported,2025\n\n" + FLOW,
    "note below": FLOW + "\nSource: the ERP\n",
    "empty rows and columns": (
        "\n,,,,,\n,,Säge,,Press,Paint\n,Säge,0,,1200,2.5\n,,,,,\n,Press,7,,0,0\n,Paint,0,,30,0,\n"
    ),
    "totals": (
        "From/To,Säge,Press,Paint,Total\nSäge,0,1200,2.5,1202.5\nPress,7,0,0,7\n"
        "Paint,0,30,0,30\nTOTAL,7,1230,2.5,1239.5\n"
    ),
    "totals in other words": (
        ",Säge,Press,Paint,Razem\nSäge,0,1200,2.5,1202.5\nPress,7,0,0,7\n"
        "Paint,0,30,0,30\nRazem,7,1230,2.5,1239.5\n"
    ),
    "blanks and dashes": ",Säge,Press,Paint\nSäge,-,1200,2.5\nPress,7,–\nPaint,,30,-\n",
    "spaces and case": ", SÄGE ,press,  Paint\nSäge, 0, 1200 ,2.5\n Press,7,0,0\nPaint ,0,30,0\n",
    "columns in another order": ",Paint,Säge,Press\nSäge,2.5,0,1200\nPress,0,7,0\nPaint,0,0,30\n",
    "header only": "Säge,Press,Paint\n0,1200,2.5\n7,0,0\n0,30,0\n",
    "row labels only": "Säge,0,1200,2.5\nPress,7,0,0\nPaint,0,30,0\n",
    "no corner cell": FLOW[1:],
    "list": (
        "From,To,Amount\nSäge,Press,1000\nsäge,Paint,2.5\nPress,Säge,7\n"
        "Paint,Press,30\nSäge,Press,200\nTotal,,1239.5\n"
    ),
    "list, reordered": (
        "Flows\nTrips per day;Part;To;From\n1200;x;Press;Säge\n"
        "2,5;y;Paint;Säge\n7;x;Säge;Press\n30;z;Press;Paint\n"
    ),
    "list without a header": "Säge,Press,1200\nSäge,Paint,2.5\nPress,Säge,7\nPaint,Press,30\n",
    "workbook": workbook(
        Sheet1=[
            ["Flows"],
            [],
            [None, *NAMES],
            *([name, *row] for name, row in zip(NAMES, F, strict=True)),
        ]
    ),
}


@pytest.mark.parametrize("form", FLOW_FORMS)
def test_every_form_of_a_flow_chart_reads_alike(upload, form):
    body = upload(flow=FLOW_FORMS[form], distance=DISTANCE).json
    body.pop("warnings", None)
    assert body == {"facilities": NAMES, "F": F, "locations": ["A", "B", "C"], "D": D}


@pytest.mark.parametrize(
    ("text", "names", "expected"),
    [
        ("0,1,2\n3,0,4\n5,6,0\n", None, [[0, 1, 2], [3, 0, 4], [5, 6, 0]]),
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
        ("A,0,0\nB,4,1.5\nC,9,0\n", ["A", "B", "C"]),
        ("x,y\n0,0\n4,1.5\n9,0\n", None),
        ("0,0\n4,1.5\n9,0\n", None),
    ],
)
def test_coordinates(upload, text, names):
    body = upload(flow=FLOW, coordinates=text).json
    assert (body.get("locations"), body["coordinates"]) == (names, [[0, 0], [4, 1.5], [9, 0]])


def test_one_list_can_hold_both_flows_and_distances(upload):
    both = "From,To,Distance,Trips\nA,B,40,3\n"
    body = upload(flow=both, distance=both).json
    assert (body["F"], body["D"]) == ([[0, 3], [0, 0]], [[0, 40], [40, 0]])


def test_names_that_differ_only_in_punctuation_get_a_warning(upload):
    body = upload(flow="from,to,amount\nSaw,Paint,1\nＳａｗ,Paint.,2\n", distance=DISTANCE).json
    assert (body["facilities"], codes(body)) == (["Saw", "Paint", "Paint."], ["similar_names"])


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


SAMPLES = [
    *(form.encode() if isinstance(form, str) else form for form in FLOW_FORMS.values()),
    *(
        b"2\n0 1\n1 0\n0 2\n2 0\n",
        b"3 10\n1 2 3\n",
        b"name,x,y\nA,0,0\nB,4,1\nC,9,0\n",
        b"0,4,9\n4,0,5\n9,5,0\n",
    ),
    *(
        b"facility,location\nPress,A\nPaint,B\n",
        json.dumps({"F": F, "D": D, "permutation": [0, 1, 2]}).encode(),
    ),
]
PIECES = [
    each.encode()
    for each in (
        *',;\t\n"-0.{',
        "",
        "\n\n",
        "Total",
        "1e308",
        "9" * 320,
        "x",
        "to",
        "A",
        "²",
        "sep=",
    )
]


@st.composite
def damaged_files(draw):
    data = draw(st.sampled_from(SAMPLES))
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(data)))
        data = (
            data[:start]
            + draw(st.sampled_from(PIECES))
            + data[start + draw(st.sampled_from([0, 1, 3, 12, 999])) :]
        )
    return data


@given(
    st.sampled_from(["problem", "flow", "distance", "coordinates", "cost", "solution"]),
    st.binary(max_size=40)
    | damaged_files()
    | st.lists(st.sampled_from(PIECES), max_size=30).map(b"".join),
)
@settings(max_examples=3000)
def test_any_bytes_get_a_result_or_a_clear_error(upload, part, data):
    others = {"problem": {}, "coordinates": {"flow": FLOW}}.get(
        part, {"flow": FLOW, "distance": DISTANCE}
    )
    response = upload(**others | {part: data})
    assert response.status_code in (200, 413, 422)
    assert response.json["F" if response.status_code == 200 else "detail"]
