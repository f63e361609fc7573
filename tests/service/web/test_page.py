"""The layout page, in headless Chromium."""

import csv
import io
import json
import re
import subprocess
from itertools import pairwise
from pathlib import Path

import openpyxl
from playwright.sync_api import expect

from benchmarks.servers import endless, replica
from benchmarks.warehouse import SIZES, made_up
from tests.service.readers.test_drawings import TABLES, saved, two_rooms
from tests.service.web.browsing import (
    FINISHED,
    add,
    click,
    download,
    downloaded,
    drag,
    paste,
    solve,
)

HOSTILE = "<img src=x onerror=alert(1)>"
NAMES = [HOSTILE, "=1+1", "it's $(id) `id`", "Paint"]
FLOW = "from,to,amount\n" + "".join(
    f"{a},{b},{9 + n}\n" for n, (a, b) in enumerate(pairwise(NAMES))
)
DISTANCE = ",A,B,C,D\nA,0,2,1,3\nB,2,0,1,1\nC,1,1,0,2\nD,3,1,2,0\n"


def test_from_an_example_through_files_and_a_pin_to_downloads(page):
    solve(page, FINISHED)
    expect(page.locator("#moves tr")).to_have_count(5)
    files = {"flow.csv": FLOW, "distance.csv": DISTANCE}
    page.set_input_files(
        "#files",
        [
            {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
            for name, text in files.items()
        ],
    )
    expect(page.locator("#summary")).to_have_text("Facilities: 4. Locations: 4.")
    solve(page, "Proved best")
    expect(page.locator("#energy")).to_have_text("30")

    expect(page.locator("#saving")).to_have_text("–")
    expect(page.locator("[data-state='moved']")).to_have_count(0)

    for facility, location in ((0, 0), (1, 1)):
        drag(page, facility, location)
    page.click("#after [data-facility='1']")
    expect(page.locator("#pins")).to_contain_text("Pinned: =1+1 at B")
    page.press("#after [data-facility='0']", "Enter")
    expect(page.locator("#pins")).to_contain_text(f"Pinned: {HOSTILE} at A")
    solve(page, "Proved best")
    assert list(csv.reader(downloaded(page, "csv").splitlines()))[1:3] == [
        [HOSTILE, "A"],
        ["'=1+1", "B"],
    ]
    assert json.loads(downloaded(page, "json"))["energy"] == 9 * 2 + 10 + 11 * 2
    assert "&lt;img src=x onerror=alert(1)&gt;" in downloaded(page, "svg")
    assert page.locator("main img, aside img").count() == 0

    page.click("#curl")
    expect(page.locator("#command")).to_be_visible()
    answer = json.loads(subprocess.check_output(["sh", "-c", page.input_value("#command")]))
    assert [each["facility"] for each in answer["assignment"]] == NAMES


def test_from_the_template_through_a_range_and_a_drag_to_a_workbook(page):
    with page.expect_download() as template:
        page.click("text=Download a workbook")
    book = {
        "name": "plant.xlsx",
        "mimeType": "",
        "buffer": Path(template.value.path()).read_bytes(),
    }
    page.set_input_files("#files", book)
    routings = page.locator("label[for='range-routings']")
    expect(routings).to_contain_text("5 routings")
    page.fill("#range-routings", "Routings!A3:J7")
    page.press("#range-routings", "Enter")
    expect(routings).to_contain_text("4 routings")
    expect(page.locator("#after [data-aisles], #before [data-aisles]")).to_have_count(1)
    solve(page, FINISHED)
    expect(page.locator("#others button")).to_have_count(3)
    best = page.text_content("#energy")

    drag(page, 0, 13)
    expect(page.locator("#broken")).to_contain_text("Dock is fixed at Bay B1 but stands at Bay C5")
    expect(page.locator("#after .broken[data-facility='0']")).to_have_count(1)
    expect(page.locator("#energy")).not_to_have_text(best)
    page.click("text=Best found")
    expect(page.locator("#energy")).to_have_text(best)

    page.fill("#max_moves", "2")
    page.fill("#move_costs", "10")
    solve(page, FINISHED)
    expect(page.locator("#moves tr")).to_have_count(2)
    expect(page.locator("#broken li")).to_have_count(0)
    sheets = openpyxl.load_workbook(io.BytesIO(download(page, "xlsx")))
    costs = dict(sheets["Costs"].values)
    assert (costs["Moves cost"], sheets["Moves"].max_row) == (20, 3)
    assert f"{costs['Energy']:,g}" == page.text_content("#energy")


def test_a_choice_among_tables_is_one_click(browser, server):
    page = browser.new_page()
    page.goto(server.url)
    files = {"flow.csv": "0,1,0\n0,0,2\n0,0,0\n\n0,5,0\n0,0,0\n7,0,0\n", "distance.csv": DISTANCE}
    page.set_input_files(
        "#files",
        [{"name": name, "mimeType": "", "buffer": text.encode()} for name, text in files.items()],
    )
    page.click("text=Use A5:C7")
    expect(page.locator("#status")).to_have_text("Ready")
    solve(page, "Proved best")
    expect(page.locator("#energy")).to_have_text("12")
    page.close()


def test_stopping_keeps_the_best(page):
    file = {"name": "big.json", "mimeType": "text/plain", "buffer": json.dumps(endless(1)).encode()}
    page.set_input_files("#files", file)
    expect(page.locator("#summary")).to_contain_text("Facilities: 30.")
    solve(page, "Time used up")
    expect(page.locator("#quality")).to_contain_text("No layout is over")
    page.fill("#budget", "200")
    page.click("#solve")
    expect(page.locator("#status")).to_have_text("Searching…")
    expect(page.locator("#chart .curve")).to_have_count(1)
    page.click("#stop")
    expect(page.locator("#status")).to_have_text("Stopped early")
    expect(page.locator("#after [data-facility]")).to_have_count(30)


def test_the_papers_dynamics_share_one_chart(page):
    page.click("#compare")
    expect(page.locator("#chart .curve")).to_have_count(4)


def test_pasted_json_keeps_every_digit(page):
    paste(page, json.dumps({"F": [[2**53 + 1]], "D": [[1]], "current_permutation": [0]}))
    expect(page.locator("#before-energy")).to_have_text(f"{2**53 + 1:,}")


def test_the_specification_is_browsable_offline(page, server):
    page.goto(f"{server.url}/docs")
    expect(page.locator(".opblock-summary-path").first).to_contain_text("/solve")


def test_it_asks_for_a_key_when_the_service_wants_one(browser):
    with replica(api_keys="s3cret") as server:
        page = browser.new_page()
        policy = page.goto(server.url).headers["content-security-policy"]
        assert "default-src 'none'" in policy
        assert "unsafe" not in policy
        page.fill("#key", "s3cret")
        page.press("#key", "Enter")
        expect(page.locator("#status")).to_have_text("Ready")
        page.close()


def test_the_api_browser_works_under_a_path_prefix(browser, server):
    def as_a_proxy(route):
        route.fulfill(response=route.fetch(url=route.request.url.replace("/plant/", "/", 1)))

    page = browser.new_page()
    page.route("**/plant/**", as_a_proxy)
    page.goto(f"{server.url}/plant/docs")
    page.click(".opblock-summary-path[data-path='/healthz']")
    page.click(".try-out__btn")
    with page.expect_response("**/healthz") as answer:
        page.click(".execute")
    assert (answer.value.url, answer.value.status) == (f"{server.url}/plant/healthz", 200)
    page.close()


def test_a_machine_is_dragged_into_a_full_hall(page):
    page.select_option("#example", "halls")
    expect(page.locator("#summary")).to_contain_text("Locations: 4")
    page.fill("#budget", "0.2")
    with page.expect_response("**/solve"):
        page.click("#solve")
    machine = page.locator("#after [data-facility='2']")
    other = (int(machine.get_attribute("data-location")) + 1) % 4
    page.drag_and_drop(
        "#after [data-facility='2']",
        f"#after [data-location='{other}']",
        target_position={"x": 9, "y": 5},
    )
    expect(machine).to_have_attribute("data-location", str(other))
    expect(page.locator("#broken")).to_contain_text("its capacity is")


def test_blocks_are_solved_fixed_by_a_click_and_downloaded(page):
    page.select_option("#example", "blocks")
    expect(page.locator("#summary")).to_contain_text("Blocks: 13")
    expect(page.locator("#before [data-facility]")).to_have_count(3)
    solve(page, "Time used up")
    page.click("#after [data-facility='3']")
    expect(page.locator("#pins")).to_contain_text("Fixed: Press")
    before = json.loads(downloaded(page, "json"))
    solve(page, "Time used up")
    after = json.loads(downloaded(page, "json"))
    assert after["rectangles"][3] == before["rectangles"][3]
    assert after["energy"] <= before["energy"]
    assert downloaded(page, "csv").count("\n") == 14
    assert "LWPOLYLINE" in downloaded(page, "dxf")
    assert "Steel" in downloaded(page, "svg")


def test_the_example_of_pick_tours_shows_the_walk(page):
    page.select_option("#example", label="Warehouse: pick tours")
    expect(page.locator("#before-walk")).to_have_text("Walk: 66.58 an order")
    page.fill("#max_moves", "50")
    solve(page, FINISHED)
    expect(page.locator("#walk")).to_have_text(re.compile(r"Walk: [56]\d\.?\d* an order"))
    expect(page.locator("#after [data-panel]")).to_have_count(2)
    assert 0 < page.locator("#moves tr").count() <= 50


def test_sixteen_thousand_slots_are_solved_named_found_and_zoomed(page):
    points, n = SIZES[14_780].points(), 14_780
    slots = [f"S{k},{x},{y},{f'P{k}' * (0 < k <= n)}" for k, (x, y) in enumerate(points)]
    slots[0] += "Dock"
    orders = [f"{k},P{item}" for k, each in enumerate(made_up(n, 3000, 0)) for item in each]
    files = {"slots.csv": ["slot,x,y,product", *slots], "orders.csv": ["order,item", *orders]}
    page.set_input_files(
        "#files",
        [
            {"name": name, "mimeType": "text/csv", "buffer": "\n".join(lines).encode()}
            for name, lines in files.items()
        ],
    )
    page.fill("#depot", "Dock")
    page.locator("#depot").blur()
    page.select_option("#order_cost", "tour")
    expect(page.locator("#before-walk")).to_contain_text("an order")
    solve(page, FINISHED)
    expect(page.locator("#saving")).to_have_class("gain")
    assert page.locator("#after *").count() < 300
    today = page.locator("#after [data-panel='Today']")
    whole = today.get_attribute("viewBox")

    page.fill("#find", "p7777")
    expect(page.locator("#slot")).to_have_text(
        re.compile(r"Today at S7777: P7777, \d+ picks?\. Proposed at S\d+: P7777, ")
    )
    page.fill("#find", "S4321")
    assert today.get_attribute("viewBox") != whole
    box = today.locator("path").last.bounding_box()
    page.fill("#find", "")
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    expect(page.locator("#slot")).to_contain_text("Today at S4321: P4321")
    page.click("#zoom-all")
    assert today.get_attribute("viewBox") == whole


def test_an_export_under_foreign_headings_reaches_a_layout(browser, server, tmp_path):
    steps = {"Pant": ["Pila", "Vrtačka", "Balení"], "Závora": ["Pila", "Fréza", "Balení"]}
    lines = [
        f"{part};{len(part)};{10 * k};{machine}"
        for part, route in steps.items()
        for k, machine in reversed(list(enumerate(route, 1)))
    ]
    (path := tmp_path / "it's postupy.csv").write_text("\n".join(["Dílec;Kusy;Krok;Stroj", *lines]))
    page = browser.new_page()
    page.goto(server.url)
    page.set_input_files("#files", path)
    page.get_by_label(f"Read {path.name} as").select_option("routings")
    expect(page.locator("#error")).to_contain_text("which column is which")
    expect(page.locator("#tables tbody tr").first).to_have_text("Pant430Balení")
    for heading, field in {
        "Dílec": "part",
        "Stroj": "machine",
        "Krok": "step",
        "Kusy": "volume",
    }.items():
        with page.expect_response("**/import"):
            page.get_by_label(f"Field of {heading} in").select_option(field)
    expect(page.locator("#status")).to_have_text("A table is missing")
    page.fill("#grid", "4x1")
    page.keyboard.press("Enter")
    expect(page.locator("#status")).to_have_text("Ready")
    solve(page, "Proved best")
    expect(page.locator("#energy")).to_have_text("28")

    page.click("#curl")
    expect(page.locator("#command")).to_be_visible()
    answer = subprocess.check_output(["sh", "-c", page.input_value("#command")], cwd=tmp_path)
    assert json.loads(answer)["energy"] == 28
    routings = json.loads((tmp_path / "imported.json").read_text())["routings"]
    assert {each["name"]: each["steps"] for each in routings} == steps
    page.close()


def test_a_block_on_a_drawn_floor_is_dragged_onto_another(page):
    examples = Path(__file__).parents[3] / "examples"
    with page.expect_response("**/blocks/draw"):
        page.set_input_files(
            "#files", [examples / k for k in ("site.dxf", "departments.csv", "routes.csv")]
        )
    solve(page, FINISHED)
    energy = page.inner_text("#energy")
    one, other = (page.locator("#after [data-facility]", has_text=k) for k in ("Press", "Packing"))
    one.drag_to(other)
    expect(page.locator("#broken")).to_contain_text("Press and Packing overlap")
    assert page.inner_text("#energy") != energy
    expect(page.locator("#after .broken").first).to_be_visible()


def test_a_doubt_is_settled_by_a_button_and_can_be_taken_back(browser, server, tmp_path):
    (routes := tmp_path / "routes.csv").write_text("Part,Usage,Route\nP,900,Saw > Mill\n")
    (bays := tmp_path / "bays.csv").write_text("name,x,y\nA,0,0\nB,3,0\n")
    page = browser.new_page()
    page.goto(server.url)
    expect(page.locator("#status")).to_have_text("Ready")
    page.set_input_files("#files", [routes, bays])
    page.get_by_role("button", name="'Usage' means 'volume'").click()
    expect(page.locator("#status")).to_have_text("Ready")
    solve(page, FINISHED)
    expect(page.locator("#energy")).to_have_text("2,700")
    page.click("#answers button")
    expect(page.locator("#error")).to_contain_text("no column is headed 'volume'")
    page.close()


def test_a_drawing_shows_when_it_is_dropped_and_its_rooms_and_layers_are_chosen(page):
    drawing = two_rooms()
    drawing.modelspace().add_circle((5000, 5000), 500, {"layer": "DESKS"})
    add(page, {"site.dxf": saved(drawing)})
    expect(page.locator("#drawing .room")).to_have_count(3)
    add(page, {f"{name}.csv": text for name, text in TABLES.items()})
    expect(page.locator("#error")).to_contain_text("Click the floor's rooms")
    click(page, "#drawing .room:has-text('Store')")
    expect(page.locator("#summary")).to_contain_text("Blocks: 2. Floor: 10 × 10 m")
    page.click("#drawing .room:has-text('199')", position={"x": 20, "y": 20})
    expect(page.locator("#summary")).to_contain_text("Blocks: 5. Floor: 30 × 10 m")
    page.get_by_label("DESKS (1)").uncheck()
    expect(page.locator("#summary")).to_contain_text("Blocks: 4.")
    solve(page)
    expect(page.locator("#after [data-building]")).to_have_count(1)
