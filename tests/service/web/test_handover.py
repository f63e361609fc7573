"""Aisles, today's plant and the expected saving, on the page."""

import io

import openpyxl
from playwright.sync_api import expect

from tests.service.web.browsing import add, click, download, enter, open_example, plan, solve


def test_aisles_are_asked_for_and_stay_once_the_plan_is_todays(page):
    add(page, ["routes.csv", "departments.csv"])
    enter(page, "#floor", "60x40")
    expect(page.locator("#summary")).to_contain_text("from centre to centre. For aisles")
    enter(page, "#aisle_width", "2.5")
    solve(page)
    first = plan(page)
    assert {each["width"] for each in first["aisles"]} == {2.5}
    assert page.locator("#after [data-door]").count() == 10
    click(page, "#adopt")
    page.focus("#after [data-facility='2']")
    page.keyboard.press("ArrowLeft")
    expect(page.locator("#moves tr")).to_have_count(1)
    assert page.locator("#after [data-today]").count() == 0
    assert b"data-today" in download(page, "svg")
    enter(page, "#max_moves", "2")
    solve(page)
    later = plan(page)
    assert len(later["moves"]) <= 2
    assert later["current_energy"] == first["energy"]


def test_a_hall_with_zones_is_drawn_before_it_is_solved(page):
    open_example(page, "aisles")
    assert page.locator("#before [data-zone]").count() == 1
    solve(page)
    assert page.locator("#after [data-traffic]").count() > 5


def test_the_saving_that_leads_is_the_expected_one(page):
    add(page, ["order_lines.csv", "slot_codes.csv"])
    for control, text in (("#depot", "Dock"), ("#depot_at", "0,0"), ("#pitch", "3x1")):
        enter(page, control, text)
    page.select_option("#order_cost", "tour")
    click(page, "text=each stays in the zone that it is in")
    enter(page, "#max_moves", "10")
    solve(page)
    expected = plan(page)["walk"]["expected_saving"]
    assert page.inner_text("#saving") == f"{expected:.1%} of the walk"
    assert openpyxl.load_workbook(io.BytesIO(download(page, "xlsx"))).sheetnames[0] == "Saving"
    assert "New" in page.inner_text("#moves tr:last-child")
