"""The planner's work is kept, and none of it reaches the next problem."""

import json
import re

import pytest
from playwright.sync_api import expect

from benchmarks.servers import endless
from tests.service.web.browsing import (
    EXAMPLES,
    add,
    click,
    download,
    drag,
    enter,
    file_names,
    number,
    open_example,
    paste,
    plan,
    settle,
    solve,
)

ROUTES = "part,volume,route\nShaft,40,Dock > Saw > Mill\n"
BAYS = "name,x,y\nA,0,0\nB,10,0\nC,20,0\nD,0,8\nE,10,8\n"
TODAY = "name,current\nDock,A\nSaw,C\nMill,D\n"
SHOP = {"routes.csv": ROUTES, "bays.csv": BAYS, "machines.csv": TODAY}


def places(saved):
    return {each["facility"]: each["location"] for each in saved["assignment"]}


def work_of(page):
    return places(plan(page)), page.inner_text("#pins"), page.input_value("#max_moves")


def start_work(page):
    enter(page, "#max_moves", "2")
    solve(page)
    click(page, "#after [data-facility='1']")
    expect(page.locator("#pins")).to_contain_text("Pinned")
    return work_of(page)


def choose_decimal(page):
    page.click("text=How to read them")
    page.select_option("#decimal", ".")
    settle(page)


@pytest.mark.parametrize(
    "change",
    [
        choose_decimal,
        lambda page: add(page, {"apart.csv": "a,b,min distance\nDock,Mill,1\n"}),
        lambda page: add(page, {"bays.csv": "name,x,y\nNew,-9,0\n" + BAYS.partition("\n")[2]}),
        lambda page: paste(page, "Lunch is at noon"),
        lambda page: paste(page, "from,to,amount\nMill,Dock,3\n"),
    ],
    ids=["option", "file", "new version", "prose", "table"],
)
def test_reading_the_files_again_keeps_the_plan_the_pins_and_the_limit(page, change):
    add(page, SHOP)
    work = start_work(page)
    change(page)
    expect(page.locator("#error")).to_be_hidden()
    assert work_of(page) == work


def test_text_pasted_over_an_example_costs_no_work(page):
    work = start_work(page)
    paste(page, "Lunch is at noon")
    assert work_of(page) == work


def test_a_refused_depot_leaves_the_plan_and_another_keeps_it(page):
    open_example(page, "tours")
    enter(page, "#max_moves", "5")
    solve(page)
    work = work_of(page)
    enter(page, "#depot", "Gate")
    expect(page.locator("#files-card #error")).to_be_visible()
    assert "--" not in page.inner_text("#error")
    assert work_of(page) == work
    enter(page, "#depot", "Anchor 01")
    expect(page.locator("#error")).to_be_hidden()
    assert work_of(page)[0].items() <= work[0].items()
    assert page.input_value("#max_moves") == "5"


def test_a_wider_gap_keeps_the_blocks_and_says_what_they_break(page):
    add(page, ["routes.csv", "departments.csv", "site.dxf"])
    solve(page)
    click(page, "#after [data-facility]:has-text('Press')")
    before = plan(page)
    enter(page, "#min_gap", "0.7")
    assert plan(page)["rectangles"] == before["rectangles"]
    expect(page.locator("#pins")).to_contain_text("Fixed: Press")
    expect(page.locator("#broken")).to_contain_text("min_gap is 0.7")


def test_removing_a_file_leaves_the_ranges_of_the_others(page):
    add(page, SHOP)
    enter(page, "#range-coordinates", "A1:C5")
    click(page, "[aria-label='Remove machines.csv']")
    assert page.input_value("#range-coordinates") == "A1:C5"
    expect(page.locator("#summary")).to_contain_text("Locations: 4.")


def start_long_search(page):
    page.fill("#budget", "200")
    page.click("#solve")
    expect(page.locator("#chart .curve")).to_have_count(1)
    expect(page.locator("#status")).to_have_text("Searching…")


def test_a_worse_search_leaves_the_better_plan_on_show(page):
    add(page, {"big.json": json.dumps(endless(1))})
    solve(page)
    best = plan(page)
    page.select_option("#dynamic", "pairwise")
    page.fill("#budget", "0.001")
    solve(page, re.compile("Converged|Time used up"))
    assert plan(page)["permutation"] == best["permutation"]
    expect(page.locator("#others [aria-pressed=true]")).to_have_text("Best found")
    assert page.locator("#others button").count() > 1


def test_a_drag_during_a_search_does_nothing_and_stopping_keeps_names(page):
    names = [f"Cell {k}" for k in range(30)]
    add(page, {"big.json": json.dumps(endless(1) | {"facilities": names})})
    solve(page)
    start_long_search(page)
    page.drag_and_drop("#after [data-facility='0']", "#after [data-facility='1']", force=True)
    page.press("#after [data-facility='0']", "ArrowDown")
    page.press("#after [data-facility='0']", "ArrowUp")
    click(page, "#stop")
    expect(page.locator("#status")).to_have_text("Stopped early")
    expect(page.locator("#others")).not_to_contain_text("hand")
    assert [each["facility"] for each in plan(page)["assignment"]] == names


def grid_problem(page):
    add(page, {"routes.csv": ROUTES})
    enter(page, "#grid", "4x4")


@pytest.mark.parametrize("earlier", [grid_problem, lambda page: open_example(page, "tours")])
def test_nothing_is_applied_to_the_next_problem(page, earlier):
    open_example(page, "plant.xlsx")
    today = page.inner_text("#before-energy")
    earlier(page)
    solve(page)
    add(page, ["plant.xlsx"])
    assert (file_names(page), page.inner_text("#before-energy")) == (["plant.xlsx"], today)
    expect(page.locator("#energy")).to_have_text("–")


def test_an_examples_tables_do_not_join_ones_own(page):
    open_example(page, "tours")
    add(page, {"routes.csv": ROUTES})
    add(page, {"bays.csv": BAYS})
    assert file_names(page) == ["routes.csv", "bays.csv"]
    solve(page, "Proved best")
    expect(page.locator("#energy")).to_have_text("720")


@pytest.mark.parametrize(
    ("start", "kind"),
    [
        *((start, kind) for start in ("machine_shop", SHOP) for kind in ("json", "csv", "xlsx")),
        *(("blocks", kind) for kind in ("json", "csv", "xlsx", "dxf")),
    ],
)
def test_a_download_comes_back_as_todays_layout_under_any_name(page, start, kind):
    add(page, start) if start is SHOP else open_example(page, start)
    solve(page)
    names, flow = file_names(page), plan(page)
    add(page, {f"flows (1).{kind}": download(page, kind)})
    expect(page.locator("#error")).to_be_hidden()
    assert file_names(page) == [*names, f"flows (1).{kind}"]
    energy = flow["breakdown"]["flow"] if "breakdown" in flow else flow["energy"]
    assert number(page, "#before-energy") == pytest.approx(energy, abs=0.01)


def test_a_download_can_be_priced_as_a_plan(page):
    solve(page)
    saved, figures = download(page, "csv"), page.locator(".figures dd").all_inner_texts()[:3]
    open_example(page, "hospital")
    open_example(page, "machine_shop")
    add(page, {"layout.csv": saved})
    click(page, "text=Take it as a plan")
    assert page.locator(".figures dd").all_inner_texts()[:3] == figures


@pytest.mark.parametrize("kind", ["json", "csv", "xlsx", "dxf"])
def test_a_fixed_block_comes_back_fixed(page, kind):
    open_example(page, "blocks")
    solve(page)
    click(page, "#after [data-facility='3']")
    saved = download(page, kind)
    open_example(page, "hospital")
    open_example(page, "blocks")
    add(page, {f"layout.{kind}": saved})
    assert page.locator("#pins span").all_inner_texts() == ["Fixed: Press"]


def test_a_second_file_of_routings_adds_up_and_a_second_of_bays_sets_the_first_aside(page):
    add(page, SHOP)
    today = number(page, "#before-energy")
    add(page, {"more.csv": ROUTES.replace("Shaft", "Axle")})
    assert number(page, "#before-energy") == 2 * today
    add(page, {"wider.csv": BAYS.replace("0,", "00,")})
    assert file_names(page) == [*SHOP, "more.csv", "wider.csv"]
    assert page.get_by_label("What bays.csv holds").input_value() == ""
    assert number(page, "#before-energy") > 2 * today


def test_a_plan_is_priced_on_other_orders(page, server):
    open_example(page, "tours")
    enter(page, "#max_moves", "50")
    solve(page)
    may = plan(page)
    add(page, ["orders_june.csv"])
    june = plan(page)
    assert places(june) == places(may)
    lines = (EXAMPLES / "orders_june.csv").read_text().splitlines()[1:]
    assert june["walk"]["orders"] == len({each.split(",")[0] for each in lines})
    assert june["walk"]["current_per_order"] != may["walk"]["current_per_order"]
    assert number(page, "#saving") == pytest.approx(june["current_energy"] - june["energy"])
    expect(page.locator("#quality")).to_have_text("")


def test_each_change_can_be_undone_and_made_again(page):
    add(page, SHOP)
    work = start_work(page)
    drag(page, 2, 2)
    open_example(page, "hospital")
    for _ in range(2):
        click(page, "#undo")
    assert (file_names(page), work_of(page)) == ([*SHOP], work)
    click(page, "#redo")
    assert plan(page)["permutation"][2] == 2


def test_a_reload_asks_first_once_there_is_work(page):
    questions = []
    page.on("dialog", lambda dialog: (questions.append(dialog.type), dialog.accept()))
    page.reload()
    settle(page)
    assert questions == []
    solve(page)
    page.reload()
    assert questions == ["beforeunload"]
