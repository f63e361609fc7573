"""Aisles and zones from tables and drawings, today's plant, and the plans that are handed over."""

import io
import json
from pathlib import Path

import ezdxf
import openpyxl
import pytest

from qapnet.service.contract.errors import Refusal
from qapnet.service.readers.assembly.request import request_from_files
from qapnet.service.readers.source import Source, Style
from qapnet.service.replica.settings import Settings
from tests.service.cli.test_commands import run

HALL = Path(__file__).parents[3] / "examples" / "hall.json"
FLOW = "from,to,amount\nSaw,Mill,5\n"
BLOCKS = "name,width,height\nSaw,4,2\nMill,3,3\n"
SPINE = {"from": [0, 10], "to": [40, 10], "width": 3}


def read(style=None, options=(), **files):
    files = {"flow": FLOW, "blocks": BLOCKS} | files
    sources = [Source(part, part, text.encode()) for part, text in files.items()]
    options = ({} if "floor" in files else {"floor": "40x20"}) | dict(options)
    return request_from_files(sources, style or Style(), Settings(), **options)[0]


def drawn(draw):
    """A hall of 40 × 20 m, in millimetres."""
    drawing = ezdxf.new(units=4)

    def add(layer, *points, **traits):
        placed = [(1000 * x, 1000 * y) for x, y in points]
        close = traits.pop("close", False)
        drawing.modelspace().add_lwpolyline(
            placed, close=close, dxfattribs={"layer": layer, **traits}
        )

    add("WALLS", (0, 0), (40, 0), (40, 20), (0, 20), close=True)
    draw(add)
    drawing.write(text := io.StringIO())
    return text.getvalue()


def test_tables_give_aisles_zones_and_the_rules_of_blocks():
    request = read(
        blocks="name,width (m),height (m),front,zone,on wall,move cost\n"
        "Saw,4,2,Width,BAY,,7\nMill,3,3,,,yes,\n",
        aisles="from x,from y,to x,to y,width (mm)\n0,10,40,10,3000\n",
        zones="name,x,y,width,depth\nBay,0,0,20,20\n",
        solution="name,x,y,width,height,door\nSaw,1,1,4,2,Top\n",
    )
    assert request.aisles == [SPINE]
    assert request.zones == [{"name": "Bay", "x": 0, "y": 0, "width": 20, "height": 20}]
    assert [request.blocks[0][k] for k in ("front", "zone")] == ["width", "Bay"]
    assert (request.blocks[1]["on_wall"], request.move_costs) == (True, [7, 0])
    assert [(k["name"], k["door"]) for k in request.current_rectangles] == [("Saw", "top")]
    assert "count as new: Mill" in request.warnings[-1]["detail"]


def test_a_width_fills_in_for_a_table_without_one():
    request = read(options={"aisle_width": 3}, aisles="from x,from y,to x,to y\n0,10,40,10\n")
    assert (request.aisles, request.aisle_width) == ([SPINE], None)


def test_a_zone_column_without_zones_is_a_doubt():
    blocks = "name,width,height,zone\nSaw,4,2,North\nMill,3,3,South\n"
    with pytest.raises(Refusal, match=r"--column blocks\.zone="):
        read(blocks=blocks)
    assert "zone" not in read(Style(columns=["blocks.zone="]), blocks=blocks).blocks[0]


@pytest.mark.parametrize(
    ("draw", "options"),
    [
        (lambda add: add("AISLES", (0, 10), (40, 10)), {"aisle_width": 3}),
        (lambda add: add("AISLES", (0, 10), (40, 10), const_width=3000), {}),
        (lambda add: add("AISLES", (0, 8.5), (40, 8.5), (40, 11.5), (0, 11.5), close=True), {}),
    ],
)
def test_aisles_on_a_layer_are_no_walls(draw, options):
    request = read(options=options, floor=(text := drawn(draw)), aisles=text)
    assert (request.aisles, len(request.blocks)) == ([SPINE], 2)


def test_one_outline_can_be_a_whole_network():
    tee = (0, 8), (40, 8), (40, 12), (22, 12), (22, 20), (19, 20), (19, 12), (0, 12)

    def draw(add):
        add("AISLES", *tee, close=True)
        add("ZONE A", (0, 0), (15, 0), (15, 20), (0, 20), close=True)

    request = read(floor=(text := drawn(draw)), aisles=text, zones=text)
    assert request.aisles == [
        SPINE | {"width": 4},
        {"from": [20.5, 8], "to": [20.5, 20], "width": 3},
    ]
    assert request.zones == [{"name": "ZONE A", "x": 0, "y": 0, "width": 15, "height": 20}]


@pytest.mark.parametrize(
    ("draw", "words"),
    [
        (lambda add: add("AISLES", (0, 10), (40, 10)), "give their width"),
        (lambda add: add("AISLES", (0, 8), (40, 12), const_width=3000), "slanted"),
        (lambda add: add("WAYS", (0, 10), (40, 10)), "choose the layer of the aisles"),
    ],
)
def test_drawn_aisles_that_cannot_be_read_are_named(draw, words):
    with pytest.raises(Refusal, match=words):
        read(aisles=drawn(draw))


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plans")
    outputs = (f"--output={folder}/plan.{kind}" for kind in ("json", "xlsx", "dxf", "svg"))
    assert "along the aisles" in run("solve", HALL, "--seed=1", *outputs).stdout
    return folder


@pytest.mark.parametrize("kind", ["json", "xlsx", "dxf"])
def test_a_saved_plan_comes_back_with_its_aisles_and_doors(saved, kind):
    priced = json.loads(run("evaluate", HALL, f"--solution={saved}/plan.{kind}", "--json").stdout)
    assert priced["energy"] == pytest.approx(
        json.loads((saved / "plan.json").read_text())["energy"]
    )
    assert priced["violations"] == []


def test_a_relayout_is_handed_over_beside_today(saved, tmp_path):
    request = json.loads(HALL.read_text())
    request["routings"][-2]["volume"] = 900
    (path := tmp_path / "later.json").write_text(json.dumps(request))
    outputs = (f"--output={tmp_path}/new.{kind}" for kind in ("json", "xlsx", "dxf", "svg"))
    said = run("solve", path, f"--current={saved}/plan.dxf", "--max-moves=3", *outputs).stdout
    result = json.loads((tmp_path / "new.json").read_text())
    assert 0 < len(result["moves"]) <= 3
    assert "Saving" in said
    picture = (tmp_path / "new.svg").read_text()
    marks = ("today", "traffic", "door", "zone", "legend", 'state="moved"')
    assert [each for each in marks if f"data-{each}" not in picture] == []
    layers = {each.dxf.layer for each in ezdxf.readfile(tmp_path / "new.dxf").modelspace()}
    assert layers >= {"AISLE", "TRAFFIC", "DOOR", "ZONE", "TODAY", "LEGEND", "UNIT"}
    book = openpyxl.load_workbook(tmp_path / "new.xlsx")
    assert {"Work list", "Aisles", "Traffic", "Zones"} <= set(book.sheetnames)
    assert book["Work list"].max_row == 1 + sum(1 + each["parked"] for each in result["moves"])
    both = (f"--current={saved}/plan.json", f"--solution={tmp_path}/new.dxf", "--json")
    priced = json.loads(run("evaluate", path, *both).stdout)
    assert priced["current_energy"] == pytest.approx(result["current_energy"])


def test_without_aisles_the_command_says_how_to_ask_for_them():
    said = run("solve", HALL.with_name("blocks.json"), "--time-budget-s=0.2").stdout
    assert "from centre to centre. For aisles, give --aisles or --aisle-width" in said
