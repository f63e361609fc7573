"""DXF as a floor, as blocks and as a layout, and the way back from a CAD program."""

import io
import json
import re
import subprocess
from itertools import pairwise
from unittest.mock import patch

import ezdxf
import numpy as np
import pytest
from ezdxf import bbox
from ezdxf.math import Vec2, is_point_in_polygon_2d

from qapnet.service.contract.block_schemas import DXF
from qapnet.service.contract.errors import Refusal
from qapnet.service.contract.parts import METRES
from qapnet.service.readers.assembly.request import request_from_files
from qapnet.service.readers.drawings import entities
from qapnet.service.readers.source import Source, Style
from qapnet.service.replica.settings import Settings
from tests.service.cli.test_commands import EXAMPLES, run
from tests.service.http.test_blocks import HALL, QUICK
from tests.service.readers.samples import codes

TABLES = {"flow": "from,to,amount\nSaw,Mill,5\n", "blocks": "name,area\nSaw,4\nMill,6\n"}
SITE = ["--routings", EXAMPLES / "routes.csv", "--blocks", EXAMPLES / "departments.csv"]
SITE += ["--floor", EXAMPLES / "site.dxf"]


def rectangle(space, x, y, width, height, layer="0"):
    corners = [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]
    return space.add_lwpolyline(corners, close=True, dxfattribs={"layer": layer})


def hall(units=6):
    drawing = ezdxf.new(units=units)
    rectangle(drawing.modelspace(), 100, 200, 40, 30, "WALLS")
    return drawing, drawing.modelspace()


def saved(drawing, kind="asc"):
    drawing.write(stream := io.StringIO() if kind == "asc" else io.BytesIO(), kind)
    return stream.getvalue()


def obstacles(body):
    return [[each[k] for k in ("x", "y", "width", "height")] for each in body["blocks"][2:]]


@pytest.mark.parametrize("kind", ["asc", "bin"])
def test_units_inserts_and_circles(upload, kind):
    drawing, space = hall(units=2)
    rectangle(drawing.blocks.new("Post", base_point=(1, 0)), 1, 0, 2, 1)
    drawing.blocks.new("Nest").add_blockref("Post", (0, 0), {"xscale": -1})
    space.add_blockref("Post", (110, 210), {"rotation": 90, "xscale": 2, "yscale": 3})
    space.add_blockref("Nest", (120, 205)).grid((1, 2), (0, 5))
    space.add_circle((-130, 220), 2, {"extrusion": (0, 0, -1)})
    body = upload(**TABLES, floor=saved(drawing, kind), unit="m").json
    assert [*body["floor"].values()] == pytest.approx(0.3048 * np.array([100, 200, 40, 30]))
    expected = [[107, 210, 3, 4], [118, 205, 2, 1], [123, 205, 2, 1], [128, 218, 4, 4]]
    assert np.array(sorted(obstacles(body))) == pytest.approx(0.3048 * np.array(expected))
    assert codes(body) == ["units_converted"]


@pytest.mark.parametrize("line_end", ["\r\n", "\r", "  \n"])
def test_line_ends(upload, line_end):
    drawing, space = hall()
    rectangle(space, 105, 205, 2, 3)
    text = "999\nA comment\n" + saved(drawing)
    body = upload(**TABLES, floor=text.replace("\n", line_end)).json
    assert obstacles(body) == [[105, 205, 2, 3]]


@pytest.mark.parametrize("is_exploded", [False, True])
def test_all_that_is_outside_a_slanted_and_curved_wall_is_covered(upload, is_exploded):
    drawing = ezdxf.new(units=6)
    corners = [
        (0, 0, 0),
        (40, 0, 0),
        (50, 12, 0),
        (50, 20, 0.4),
        (35, 30, 0),
        (15, 30, 0),
        (15, 18, 0),
        (0, 18, 0),
    ]
    wall = drawing.modelspace().add_lwpolyline(corners, "xyb", close=True)
    outline = Vec2.list(ezdxf.path.make_path(wall).flattening(1e-3))
    if is_exploded:
        wall.explode()
    boxes = np.array(obstacles(upload(**TABLES, floor=saved(drawing)).json))
    points = np.random.default_rng(0).uniform(0, (50, 30), (3000, 2))
    is_inside = np.array([is_point_in_polygon_2d(Vec2(each), outline) > 0 for each in points])
    offsets = points[:, None] - boxes[:, :2]
    covers = ((offsets > 0) & (offsets < boxes[:, 2:])).all(axis=2).sum(axis=1)
    assert (covers[~is_inside] == 1).all()
    assert covers[is_inside].mean() < 0.02


def test_the_steps_of_a_slant_end_where_it_does(upload):
    drawing = ezdxf.new(units=6)
    drawing.modelspace().add_lwpolyline([(0, 0), (30, 0), (40, 10), (40, 30), (0, 30)], close=True)
    boxes = obstacles(upload(**TABLES, floor=saved(drawing)).json)
    assert max(y + height for _, y, _, height in boxes) == pytest.approx(10)


def test_layers_are_chosen_and_what_is_left_out_is_named(upload):
    drawing, space = hall()
    rectangle(space, 105, 205, 2, 2, "Columns")
    rectangle(space, 106, 206, 2, 1, "Columns")
    rectangle(space, 120, 205, 2, 2, "DESKS")
    rectangle(space, 300, 205, 2, 2, "CARS")
    rectangle(space, 130, 205, 2, 2, "OLD")
    space.add_line((100, 210), (120, 210), {"layer": "PARTITIONS"})
    drawing.layers.add("OLD").off()
    body = upload(**TABLES, floor=saved(drawing)).json
    assert sum(width * height for _, _, width, height in obstacles(body)) == 9
    details = " ".join(each["detail"] for each in body["warnings"])
    assert "1 LWPOLYLINE on 'OLD'" in details
    assert {"name": "Wall 1", "x": 100, "y": 210, "width": 20, "height": 0, "wall": True} in body[
        "blocks"
    ]
    body = upload(**TABLES, floor=saved(drawing), floor_range="walls, old").json
    assert (obstacles(body), codes(body)) == ([[130, 205, 2, 2]], [])


def test_a_plan_in_one_insert_with_double_walls(upload):
    drawing = ezdxf.new(units=6)
    plan = drawing.blocks.new("Plan")
    for box in ((0, 0, 41, 31), (0.5, 0.5, 40, 30), (9, 9, 1, 1)):
        rectangle(plan, *box)
    drawing.modelspace().add_blockref("Plan", (0, 0))
    body = upload(**TABLES, floor=saved(drawing)).json
    assert ([*body["floor"].values()], obstacles(body)) == ([0.5, 0.5, 40, 30], [[9, 9, 1, 1]])


def test_drawings_that_are_refused(upload):
    drawing = ezdxf.new()
    drawing.modelspace().add_lwpolyline([(0, 0), (40, 0), (40, 30)], dxfattribs={"layer": "WALLS"})
    detail = upload(**TABLES, floor=saved(drawing)).json["detail"]
    assert "enclose no floor. Its layers are 'WALLS' (1)" in detail
    rectangle(drawing.modelspace(), 5, 5, 1, 1)
    assert upload(**TABLES, floor=saved(drawing)).json["code"] == "unreadable_file"
    assert (
        "layer 'WAND'" in upload(**TABLES, floor=saved(drawing), floor_range="Wand").json["detail"]
    )
    assert upload(**TABLES, floor=saved(drawing)[:900]).json["code"] == "unreadable_file"
    assert "DWG" in upload(**TABLES, floor=b"AC1027\0\0\0").json["detail"]
    assert "is a drawing" in upload(flow=saved(drawing), grid="2x2").json["detail"]


@pytest.mark.parametrize(
    ("levels", "copies", "words"), [(20, 1, "nested over 16"), (9, 9, "200,000 shapes")]
)
def test_nesting_and_size_have_limits(upload, levels, copies, words):
    drawing, space = hall()
    rectangle(drawing.blocks.new("B0"), 0, 0, 1, 1)
    for level in range(levels):
        block = drawing.blocks.new(f"B{level + 1}")
        for _ in range(copies):
            block.add_blockref(f"B{level}", (0, 0))
    space.add_blockref(f"B{levels}", (110, 210))
    refusal = upload(**TABLES, floor=saved(drawing)).json
    assert (refusal["code"], words in refusal["detail"]) == ("too_large", True)


def test_obstacles_and_the_points_of_an_outline_have_limits(upload):
    drawing, space = hall()
    rectangle(drawing.blocks.new("Post"), 0, 0, 0.1, 0.1)
    space.add_blockref("Post", (101, 201)).grid((45, 45), (0.5, 0.5))
    assert "over 2000 obstacles" in upload(**TABLES, floor=saved(drawing)).json["detail"]
    space.add_lwpolyline([(101 + k / 1000, 226 + k % 2) for k in range(20_001)], close=True)
    assert "over 20,000 points" in upload(**TABLES, floor=saved(drawing)).json["detail"]


def test_a_drawn_layout_gives_the_floor_the_blocks_and_todays_places(upload):
    drawing, space = hall(units=5)
    rectangle(space, 105, 205, 6, 4)
    space.add_mtext("{\\fArial;Saw}", {"insert": (106, 207)})
    rectangle(drawing.blocks.new("Mill"), 0, 0, 5, 3)
    space.add_blockref("Mill", (130, 210), {"rotation": 90})
    rectangle(space, 120, 220, 1, 1, "POSTS")
    body = upload(flow=TABLES["flow"], blocks=saved(drawing), solution=saved(drawing)).json
    assert body["floor"] == {"x": 1, "y": 2, "width": 0.4, "height": 0.3}
    assert body["blocks"] == [
        {"name": "Saw", "width": 0.06, "height": 0.04},
        {"name": "Mill", "width": 0.03, "height": 0.05},
        {"name": "Posts 1", "width": 0.01, "height": 0.01, "x": 1.2, "y": 2.2},
    ]
    assert [each["x"] for each in body["current_rectangles"]] == [1.05, 1.27, 1.2]


def test_a_drawing_of_blocks_and_floor_is_parsed_once():
    drawing, space = hall()
    for x, name in ((105, "Saw"), (120, "Mill")):
        rectangle(space, x, 205, 6, 4)
        space.add_text(name).set_placement((x + 1, 207))
    texts = {"flow": TABLES["flow"], "blocks": saved(drawing)}
    sources = [Source(part, part, text.encode()) for part, text in texts.items()]
    with patch.object(entities, "opened", wraps=entities.opened) as opened:
        _, problem = request_from_files(sources, Style(), Settings())
    assert (problem.floor.tolist(), len(problem.areas), opened.call_count) == ([40, 30], 2, 1)


def test_its_own_drawing_comes_back_as_it_was_written(upload, client):
    blocks = [
        {"name": "100%%d \\U+0041^J", "area": 60, "min_side": 5},
        {"name": "Säge", "width": 6, "height": 4, "rotate": False, "clearance": 0.5},
        {"name": "Door", "x": -5, "y": 12},
        {"name": "Post", "width": 1, "height": 1, "x": 3, "y": 9},
    ]
    flows = [
        {"from": a["name"], "to": b["name"], "amount": 1} for a, b in (blocks[:2], blocks[1:3])
    ]
    request = {"floor": HALL["floor"] | {"x": -5, "y": 7}, "blocks": blocks, "flows": flows}
    layout = client.post("/blocks/solve", json=request | QUICK).json["rectangles"]
    data = client.post(
        "/blocks/draw", json=request | {"rectangles": layout}, headers={"Accept": DXF}
    ).data
    body = upload(flow=json.dumps(flows), blocks=data, solution=data).json
    assert (body["floor"], body["blocks"], codes(body)) == (request["floor"], blocks, [])
    assert body["current_rectangles"] == [pytest.approx(each) for each in layout]


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    path = tmp_path_factory.mktemp("site") / "plan.dxf"
    options = ["--max-iterations", 100_000, "--time-budget-s", 60, "--seed", 0, "--json"]
    return path, json.loads(run("solve", *SITE, *options, "--output", path).stdout)


def evaluated(path):
    return json.loads(run("evaluate", *SITE, "--solution", path, "--json").stdout)


def test_a_drawing_saved_again_by_another_program_costs_the_same(solved, ogr2ogr):
    path, answer = solved
    subprocess.run([ogr2ogr, "-f", "DXF", again := path.with_name("again.dxf"), path], check=True)
    evaluation = evaluated(again)
    # It writes a space as \~. A name that was lost would be guessed from the area, with a warning.
    assert "again.dxf" not in run("evaluate", *SITE, "--solution", again).stderr
    assert (evaluation["energy"], evaluation["violations"]) == (pytest.approx(answer["energy"]), [])


@pytest.mark.parametrize("with_its_name", [True, False])
def test_a_machine_that_is_moved_in_the_drawing_is_priced_there(solved, with_its_name):
    path, answer = solved
    drawing, places = ezdxf.readfile(path), {each["name"]: each for each in answer["rectangles"]}
    shift = [places["Assembly"][axis] + 0.5 - places["Press"][axis] for axis in "xy"]
    wanted = "*[layer=='MACHINE'" + " | text=='Press'" * with_its_name + "]"
    for entity in drawing.modelspace().query(wanted):
        entity.translate(*(1000 * each for each in shift), 0)
    drawing.saveas(moved := path.with_name("moved.dxf"))
    evaluation = evaluated(moved)
    places["Press"] = places["Press"] | {axis: places["Assembly"][axis] + 0.5 for axis in "xy"}
    (typed := path.with_name("typed.json")).write_text(
        json.dumps({"rectangles": [*places.values()]})
    )
    assert evaluation["energy"] == pytest.approx(evaluated(typed)["energy"])
    assert evaluation["energy"] != pytest.approx(answer["energy"])
    assert any(
        k["rule"] == "overlap" and set(k["facilities"]) == {"Press", "Assembly"}
        for k in evaluation["violations"]
    )
    assert all("Press" in each["facilities"] for each in evaluation["violations"])


def lines(space, *points, layer="WALLS"):
    for ends in pairwise(points):
        space.add_line(*ends, {"layer": layer})


def two_rooms():
    """A hall of 20 × 10 and a store of 10 × 10, with a door between them and a gate outside."""
    drawing = ezdxf.new(units=4)
    space = drawing.modelspace()
    outer = [(0, 3000), (0, 0), (30000, 0), (30000, 10000), (0, 10000), (0, 7000)]
    lines(space, *outer)
    lines(space, (20000, 0), (20000, 4000))
    lines(space, (20000, 5000), (20000, 9999.6))
    space.add_text("Store").set_placement((25000, 5000))
    space.add_linear_dim((5000, 5000), (1000, 1000), (9000, 1000)).render()
    return drawing


def test_a_refusal_lists_the_rooms_and_each_can_be_chosen(upload):
    refusal = upload(**TABLES, floor=saved(two_rooms()), describe="true").json
    assert re.search(r"for 200 m²; --inside=\S+ for 100 m² with 'Store'", refusal["detail"])
    assert "'WALLS' (7)" in refusal["detail"]
    assert [each["area"] for each in refusal["sources"][0]["plan"]["regions"]] == pytest.approx(
        [200, 100]
    )
    points = [each["value"] for each in refusal["readings"]]
    hall, store, both = (
        upload(**TABLES, floor=saved(two_rooms()), inside=each).json for each in (*points, points)
    )
    assert (hall["floor"], obstacles(hall)) == ({"x": 0, "y": 0, "width": 20, "height": 10}, [])
    assert (store["floor"]["x"], both["floor"]["width"]) == (20, 30)
    assert sorted(obstacles(both)) == [[20, 0, 0, 4], [20, 5, 0, pytest.approx(5, abs=1e-3)]]
    assert "no closed region" in upload(**TABLES, floor=saved(two_rooms()), inside="-9,0").text
    assert "X,Y" in upload(**TABLES, floor=saved(two_rooms()), inside="here").json["detail"]


def test_thick_walls_with_a_door_and_a_row_of_columns(upload):
    drawing = ezdxf.new(units=6)
    space = drawing.modelspace()
    walls = [(0, 0, 30, 0.3), (0, 19.7, 30, 0.3), (0, 0.3, 0.3, 8), (0, 11.3, 0.3, 8.4)]
    for box in [*walls, (29.7, 0.3, 0.3, 19.4)]:
        rectangle(space, *box)
    for x in (5, 10, 15, 20, 25):
        lines(space, (x, 10), (x + 0.4, 10), (x + 0.4, 10.4), (x, 10.4), (x, 10))
    body = upload(**TABLES, floor=saved(drawing)).json
    assert [*body["floor"].values()] == pytest.approx([0.3, 0.3, 29.4, 19.4])
    assert sorted(obstacles(body)) == [[x, 10, 0.4, 0.4] for x in (5, 10, 15, 20, 25)]


def test_a_small_building_on_a_framed_sheet_is_not_taken_for_a_machine(upload):
    drawing, space = hall()
    rectangle(space, 50, 150, 200, 150, "Title frame")
    assert "several regions" in upload(**TABLES, floor=saved(drawing)).json["detail"]


def test_an_external_reference_is_left_out_only_on_request(upload):
    drawing, space = hall()
    drawing.add_xref_def("columns.dxf", "Structure")
    space.add_blockref("Structure", (0, 0))
    refusal = upload(**TABLES, floor=saved(drawing)).json
    assert "external reference 'Structure'" in refusal["detail"]
    body = upload(**TABLES, floor=saved(drawing), assume=refusal["readings"][0]["value"]).json
    assert "1 XREF" in body["warnings"][0]["detail"]


@pytest.mark.parametrize(
    ("headings", "options", "unit", "side", "area"),
    [
        ("width,height,area", {}, "m", 2, 3),
        ("width (mm),height (mm),area (mm²)", {}, "mm", 2, 3),
        ("Width [ft],Height [ft],Area (sq ft)", {}, "ft", 2, 3),
        ("width_cm,height_cm,area_m2", {}, "m", 0.02, 3),
        ("width (cm),height (cm),area", {"unit": "mm"}, "mm", 20, 3),
    ],
)
def test_tables_and_drawing_come_to_one_unit(upload, headings, options, unit, side, area):
    tables = TABLES | {"blocks": f"name,{headings}\nSaw,2,2,\nMill,,,3\n"}
    body = upload(**tables, floor=saved(hall(units=5)[0]), **options, drawing_unit="m").json
    assert (body["unit"], body["blocks"][0]["width"], body["blocks"][1]["area"]) == (
        unit,
        side,
        area,
    )
    assert body["floor"]["width"] == pytest.approx(40 / METRES[unit])


def test_the_drawing_that_is_written_lies_on_the_one_that_was_read(solved):
    path, answer = solved
    site, plan = (ezdxf.readfile(each) for each in (EXAMPLES / "site.dxf", path))
    assert plan.units == site.units == 4
    floor = bbox.extents(plan.modelspace().query("*[layer=='FLOOR']"))
    assert floor.size.x == pytest.approx(60_000)
    assert bbox.extents(site.modelspace()).contains(floor)
    press = next(each for each in answer["rectangles"] if each["name"] == "Press")
    anchor = plan.modelspace().query("TEXT[text=='Press']")[0].get_placement()[1]
    assert anchor.x == pytest.approx(1000 * (press["x"] + press["width"] / 2))


def test_the_command_says_how_it_read_the_floor_also_with_a_refusal(tmp_path):
    two_rooms().saveas(path := tmp_path / "rooms.dxf")
    for name, text in TABLES.items():
        (tmp_path / name).write_text(text)
    said = run("solve", *(f"--{k}={tmp_path / k}" for k in TABLES), "--floor", path).stderr
    assert "layers WALLS: drawn in mm; 2 regions, of which none is chosen" in said
    done = run("solve", *SITE, "--time-budget-s", 0.1, "--output", svg := tmp_path / "plan.svg")
    assert re.search(r"Read floor from .*m² free, within 60 × 36", done.stderr)
    assert "energies are flow × m" in done.stdout
    assert all(each in svg.read_text() for each in ("data-building", "60 m"))


def test_the_limit_on_shapes_is_the_stated_one(monkeypatch):
    drawing, space = hall()
    rectangle(drawing.blocks.new("Post"), 0, 0, 0.1, 0.1)
    space.add_blockref("Post", (101, 201)).grid((3, 3), (2, 2))
    source = Source("floor", "site.dxf", saved(drawing).encode())
    monkeypatch.setattr(entities, "MOST_SHAPES", 10)
    assert len(entities.recording_of(source).strokes) == 10
    monkeypatch.setattr(entities, "MOST_SHAPES", 9)
    with pytest.raises(Refusal, match="over 9 shapes"):
        entities.recording_of(source)
