import csv
import io
import json
from pathlib import Path
from xml.etree import ElementTree

import ezdxf
import openpyxl
import pytest
from click.testing import CliRunner

from qapnet.service.cli import main
from qapnet.service.contract.block_schemas import DXF
from qapnet.service.contract.schemas import CSV, NDJSON, XLSX

NAMES = ["=1+1", "<b>%%d^J\n0\nEOF", "Dörr"]
HALL = {
    "floor": {"width": 20, "height": 10},
    "blocks": [
        {"name": NAMES[0], "area": 60},
        {"name": NAMES[1], "width": 6, "height": 4},
        {"name": NAMES[2], "x": 0, "y": 5},
    ],
    "F": [[0, 3, 0], [0, 0, 5], [1, 0, 0]],
}
QUICK = {"max_iterations": 20_000, "time_budget_s": 60, "seed": 0}
TABLES = {
    "flow": "from,to,amount\nSaw,Paint,9\nDock,Saw,2\n",
    "blocks": (
        "name,area (m²),max aspect,width,height,x,y,rotate\n"
        "Paint,60,2,,,,,\nSaw,,,6,4,,,no\nDock,,,,,0,5,\nPillar,,,1,1,12,4,\n"
    ),
}


@pytest.fixture(scope="module")
def drawn(client):
    return HALL | {"rectangles": client.post("/blocks/solve", json=HALL | QUICK).json["rectangles"]}


def saved(client, body, kind):
    return client.post("/blocks/evaluate", json=body, headers={"Accept": kind}).data


def imported(client, floor="20x10", **tables):
    form = {
        part: (io.BytesIO(data if isinstance(data, bytes) else data.encode()), part)
        for part, data in tables.items()
    }
    return client.post("/import", data=form | {"floor": floor}).json


def test_the_stream_ends_in_a_layout_that_evaluates_alike(client):
    answer = client.post("/blocks/solve", json=HALL | QUICK, headers={"Accept": NDJSON})
    first, *_, last = map(json.loads, answer.text.splitlines())
    assert (first["event"], len(first["rectangles"]), last["event"]) == ("progress", 3, "result")
    evaluation = client.post(
        "/blocks/evaluate", json=HALL | {"rectangles": last["rectangles"]}
    ).json
    assert (evaluation["energy"], evaluation["violations"]) == (last["energy"], [])


def test_the_limit_on_time_holds_here_too(client):
    answer = client.post("/blocks/solve", json=HALL | {"time_budget_s": 1e6})
    assert (answer.status_code, answer.json["errors"][0]["pointer"]) == (422, "/time_budget_s")


def test_the_plan_is_to_scale(client, drawn):
    plan = ElementTree.fromstring(client.post("/blocks/draw", json=drawn).text)
    boxes = plan.findall("*[@data-facility]/{*}rect")
    areas = [float(box.get("width")) * float(box.get("height")) for box in boxes]
    assert areas[0] / areas[1] == pytest.approx(60 / 24, rel=1e-2)
    assert NAMES[1] in "".join(plan.itertext())


def test_the_dxf_has_closed_outlines_and_names_on_layers(client, drawn):
    drawing = ezdxf.read(io.StringIO(saved(client, drawn, DXF).decode()))
    space = drawing.modelspace()
    outlines = [(each.dxf.layer, each.closed) for each in space.query("LWPOLYLINE")]
    assert outlines == [("FLOOR", True), ("DEPARTMENT", True), ("MACHINE", True)]
    names = [each.dxf.text for each in space.query("TEXT[layer=='NAME']")]
    assert names == ["=1+1", "<b>%%%%%%d^ J 0 EOF", "Dörr"]
    assert not drawing.audit().has_errors


def test_names_stay_text_in_tables(client, drawn):
    rows = list(csv.reader(io.StringIO(saved(client, drawn, CSV).decode("utf-8-sig"))))
    assert rows[1][0] == "'=1+1"
    cell = openpyxl.load_workbook(io.BytesIO(saved(client, drawn, XLSX)))["Layout"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_blocks_are_read_from_a_table(client):
    request = imported(client, **TABLES)
    assert request["blocks"] == [
        {"name": "Saw", "width": 6, "height": 4, "rotate": False},
        {"name": "Paint", "area": 60, "max_aspect": 2},
        {"name": "Dock", "x": 0, "y": 5},
        {"name": "Pillar", "width": 1, "height": 1, "x": 12, "y": 4},
    ]
    assert (request["F"][2], request["floor"]) == ([2, 0, 0, 0], {"width": 20, "height": 10})


@pytest.mark.parametrize("kind", [CSV, XLSX])
def test_a_saved_layout_opens_again(client, kind):
    request = imported(client, **TABLES)
    rectangles = client.post("/blocks/solve", json=request | QUICK).json["rectangles"]
    layout = saved(client, request | {"rectangles": rectangles}, kind)
    opened = imported(client, **TABLES, solution=layout)["current_rectangles"]
    assert opened == [pytest.approx(each) for each in rectangles]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"floor": "20 by 10"}, "such as 40x25"),
        ({"blocks": TABLES["blocks"].replace("60", "-60")}, "cell A2: Paint"),
        ({"blocks": TABLES["blocks"].replace("Dock", "Gate")}, "no row here: 'Dock'"),
        ({"coordinates": "name,x,y\nA,0,0\n"}, "without coordinates"),
    ],
)
def test_faulty_tables_are_refused_at_their_place(client, change, words):
    assert words in imported(client, **TABLES | change)["detail"]


def test_the_command_solves_saves_and_evaluates(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for part, text in TABLES.items():
        (tmp_path / f"{part}.csv").write_text(text, encoding="utf-8")
    problem = "--flow flow.csv --blocks blocks.csv --floor 20x10 --min-gap 0.5 --json"
    outputs = "-o a.csv -o a.dxf -o a.svg -o a.xlsx"
    solved, evaluated, refused = (
        CliRunner().invoke(main, f"{command} {problem}")
        for command in (
            f"solve --time-budget-s 0.2 {outputs}",
            "evaluate --solution a.csv",
            "solve -o a.sln",
        )
    )
    assert json.loads(evaluated.stdout)["energy"] == json.loads(solved.stdout)["energy"]
    assert len(ezdxf.readfile("a.dxf").modelspace().query('TEXT[layer=="NAME"]')) == 4
    assert refused.exit_code == 2


def test_the_drawn_hall_gets_a_layout_from_a_tenth_of_the_default_budget(client):
    examples = Path(__file__).parents[3] / "examples"
    names = {"routings": "routes.csv", "blocks": "departments.csv", "floor": "site.dxf"}
    parts = {
        part: (io.BytesIO((examples / name).read_bytes()), name) for part, name in names.items()
    }
    request = client.post("/import", data=parts).json
    del request["warnings"]
    options = {"max_iterations": 100_000, "time_budget_s": 60, "target_energy": 1e18}
    for seed in range(20):
        answer = client.post("/blocks/solve", json=request | options | {"seed": seed})
        assert answer.json.get("stop_reason") == "target_energy", seed
