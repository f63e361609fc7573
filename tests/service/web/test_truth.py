"""What the page shows is true, and no action leads to a dead end."""

import json
import random
import re
import subprocess

import pytest
from playwright.sync_api import expect

from benchmarks.servers import endless
from tests.service.web.browsing import (
    add,
    click,
    downloaded,
    drag,
    enter,
    number,
    open_example,
    paste,
    plan,
    settle,
    solve,
)
from tests.service.web.test_work import BAYS, ROUTES, SHOP


def claims(page):
    return bool(re.search("Proved best|No layout costs less", page.inner_text(".figures")))


@pytest.mark.parametrize(
    "change",
    [
        lambda page: click(page, "#others button:nth-child(2)"),
        lambda page: drag(page, 1, 2),
        lambda page: enter(page, "#max_moves", "3"),
        lambda page: click(page, "#after [data-facility='1']"),
    ],
    ids=["alternative", "drag", "limit", "pin"],
)
def test_a_proof_holds_for_its_plan_and_its_problem_only(page, change):
    add(page, SHOP | {"routes.csv": ROUTES + "Pin,7,Mill > Dock\nRod,2,Dock > Saw\n"})
    enter(page, "#max_moves", "1")
    solve(page, "Proved best")
    change(page)
    assert not claims(page)
    click(page, "#undo")
    assert claims(page)


def test_a_failed_request_changes_nothing_and_can_be_tried_again(page):
    solve(page)
    before = downloaded(page, "svg"), page.inner_text("#energy")
    page.route("**/draw", lambda route: route.abort())
    page.drag_and_drop("#after [data-facility='1']", "#after [data-facility='2']")
    expect(page.locator("#error")).to_contain_text("did not answer")
    page.unroute("**/draw")
    click(page, "text=Try again")
    expect(page.locator("#status")).to_have_text("Changed by hand")
    page.route("**/draw", lambda route: route.abort())
    click(page, "#others button:first-child")
    assert downloaded(page, "svg") not in ("undefined", before[0])
    assert page.inner_text("#energy") != before[1]


def test_an_error_after_the_first_layout_is_shown_beside_it(page):
    def cut_off(route):
        first = route.fetch().text().splitlines()[0]
        error = {"event": "error", "code": "too_large", "detail": "It ran out of memory."}
        route.fulfill(body=f"{first}\n{json.dumps(error)}\n")

    page.route("**/solve", cut_off)
    solve(page, "Cut off by the service")
    expect(page.locator("#error")).to_contain_text("It ran out of memory.")
    assert plan(page)["energy"] == number(page, "#energy")


def test_a_refusal_stands_beside_its_control_in_the_pages_words(page):
    page.fill("#budget", "9999")
    click(page, "#solve")
    expect(page.locator(".pair:has(#budget) + #error")).to_have_text(re.compile("^This service"))
    enter(page, "#max_moves", "-1")
    expect(page.locator(".trio + #error")).to_contain_text("whole number of moves")
    assert page.input_value("#max_moves") == "5"


def test_the_command_follows_the_page_and_runs_for_a_pasted_table(page, tmp_path):
    paste(page, "Teil\tMenge\tWeg\nWelle\x1b[2J\t40\tTor > Säge > Mill\n")
    page.get_by_label("Read pasted 1 as").select_option("routings")
    for heading, field in {"Teil": "part", "Menge": "volume", "Weg": "route"}.items():
        settle(page)
        page.get_by_label(f"Field of {heading} in").select_option(field)
    paste(page, BAYS)
    click(page, "#curl")
    solve(page, "Proved best")
    drag(page, 0, 2)
    click(page, "#after [data-facility='0']")
    page.fill("#budget", "0.3")
    expect(page.locator("#command")).to_have_value(re.compile(r'"time_budget_s":0\.3'))
    command = page.input_value("#command")
    assert re.fullmatch("[ -~\n]+", command)
    answer = json.loads(subprocess.check_output(["sh", "-c", command], cwd=tmp_path))
    assert answer["assignment"][0] == {"facility": "Tor", "location": "C"}
    imported = json.loads((tmp_path / "imported.json").read_text())
    assert imported["facilities"] == ["Tor", "Säge", "Mill"]


def test_a_block_that_cannot_be_fixed_leaves_no_pin(page):
    open_example(page, "blocks")
    solve(page)
    press, stair = (page.locator("#after [data-facility]", has_text=k) for k in ("Press", "Stair"))
    press.drag_to(stair)
    expect(page.locator("#broken")).to_contain_text("overlap")
    press.press("Enter")
    expect(page.locator("#error")).to_contain_text("No layout can keep these rules")
    expect(page.locator("#pins li")).to_have_count(0)
    solve(page)
    expect(page.locator("#error")).to_be_hidden()


def test_a_click_does_not_free_the_dock_but_its_button_does(page):
    click(page, "#before [data-facility='0']")
    expect(page.locator("#pins")).to_contain_text("Pinned: Dock")
    click(page, "[aria-label='Unpin Dock']")
    expect(page.locator("#pins li")).to_have_count(0)


@pytest.mark.parametrize(
    ("files", "control", "text"),
    [
        ({"routes.csv": ROUTES}, "#grid", "3x2"),
        ({"orders.csv": "order,item\n1,Nut\n1,Rod\n", "bays.csv": BAYS}, "#depot", "A"),
    ],
)
def test_the_click_that_ends_typing_solves(page, files, control, text):
    add(page, files)
    page.fill(control, text)
    solve(page, "Proved best")


def test_a_second_click_starts_no_second_search(page):
    solves = []
    page.on("request", lambda request: request.url.endswith("/solve") and solves.append(request))
    page.dblclick("#solve")
    settle(page)
    page.evaluate("for (const _ of [1, 2]) document.getElementById('solve').click()")
    settle(page)
    assert len(solves) == 2


def test_a_comparison_can_be_stopped(page):
    add(page, {"big.json": json.dumps(endless(1))})
    page.route("**/solve", lambda _: None)  # as a descent that takes its whole budget
    page.click("#compare")
    click(page, "#stop")
    expect(page.locator("#status")).to_have_text("Stopped")


def test_quick_arrow_keys_add_up(page):
    add(page, {"routes.csv": ROUTES})
    enter(page, "#grid", "6x1")
    page.focus("#before [data-facility='0']")
    for _ in range(4):
        page.keyboard.press("ArrowRight")
    settle(page)
    assert plan(page)["permutation"][0] == 4
    expect(page.locator("#others button")).to_have_count(1)


def test_names_are_large_enough_and_nothing_is_cut_off_or_crossed(page):
    page.set_viewport_size({"width": 390, "height": 800})
    solve(page)
    sizes = page.evaluate(
        """[...document.querySelectorAll(".plan text")].map(
            (text) => text.getScreenCTM().a * text.getAttribute("font-size"))"""
    )
    assert min(sizes) >= 9.5
    curve, key = (page.locator(each).bounding_box() for each in ("#chart .curve", "#chart li"))
    assert curve["y"] + curve["height"] < key["y"]
    open_example(page, "tours")
    solve(page)
    page.fill("#find", "Anchor 01")
    expect(page.locator("#slot")).to_contain_text("Proposed at")
    overflow = (
        "(each) => each.scrollWidth - each.clientWidth + each.scrollHeight - each.clientHeight"
    )
    assert page.eval_on_selector("#slot", overflow) == 0
    assert page.evaluate("document.documentElement.scrollWidth") == 390


def act_at_random(page, rng):
    panel = "#after" if page.locator("#after svg").count() else "#before"
    boxes = page.locator(f"{panel} [data-facility]")
    one, other = (boxes.nth(rng.randrange(boxes.count())) for _ in range(2))
    more = f"from,to,amount\nDock,{rng.choice(['Mill', 'Saw', 'Oven'])},{rng.randrange(1, 99)}\n"

    def press(selector):
        if buttons := page.locator(f"{selector}:enabled:visible").all():
            rng.choice(buttons).click()

    def fill(control, text):
        if page.is_enabled(control):
            enter(page, control, text)

    actions = [
        *[lambda: press("#solve")] * 2,
        lambda: one.press("Enter"),
        lambda: one.press(f"Arrow{rng.choice(['Left', 'Right', 'Up', 'Down'])}"),
        lambda: one.drag_to(other, force=True),
        lambda: press("#others button"),
        lambda: press("#pins button"),
        lambda: press("#adopt"),
        lambda: press("header button"),
        lambda: fill("#max_moves", rng.choice(["", "1", "3", "-2"])),
        lambda: fill("#move_costs", rng.choice(["", "25"])),
        lambda: page.locator("text=routes.csv").count() and add(page, {"more.csv": more}),
    ]
    rng.choice(actions)()
    settle(page)


@pytest.mark.parametrize(("start", "seed"), [(SHOP, 1), ("machine_shop", 2), ("blocks", 3)])
def test_the_figures_are_those_of_the_download_whatever_is_done(page, server, start, seed):
    """The problem is the one in the page's command, and the service prices the download in it."""
    add(page, start) if start is SHOP else open_example(page, start)
    page.fill("#budget", "0.1")
    solve(page)
    rng, energies = random.Random(seed), set()
    for _ in range(30):
        act_at_random(page, rng)
        if not page.is_enabled("#save-json"):
            continue
        saved = plan(page)
        click(page, "#curl")
        request = json.loads(page.input_value("#command").splitlines()[-2])
        for name in ("dynamic", "bound", "alternatives", "time_budget_s", "initial_rectangles"):
            request.pop(name, None)
        key, route = ("rectangles", "/blocks") if start == "blocks" else ("permutation", "")
        priced = server.request("POST", f"{route}/evaluate", request | {key: saved[key]}).json()
        assert number(page, "#energy") == pytest.approx(priced["energy"], abs=0.01)
        assert saved["energy"] == priced["energy"]
        assert page.locator("#broken li").count() == len(priced["violations"])
        assert not (priced["violations"] and claims(page))
        if today := priced.get("current_energy"):
            assert number(page, "#before-energy") == pytest.approx(today, abs=0.01)
            assert number(page, "#saving") == pytest.approx(today - priced["energy"], abs=0.01)
        energies.add(priced["energy"])
    assert len(energies) > 3
