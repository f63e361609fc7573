"""The manual's warehouse: solved on one month's orders, and evaluated on the next."""

import csv
import json
from xml.etree import ElementTree

import pytest

from tests.service.cli.test_commands import EXAMPLES, run

FLOOR = ["--coordinates", EXAMPLES / "slots.csv", "--aisles", EXAMPLES / "aisles.csv"]
TOURS = ["--order-cost", "tour", "--depot", "Dock"]
BRIEFLY = ["--max-iterations", 500_000, "--time-budget-s", 60, "--seed", 0]
MAY, JUNE = (["--orders", EXAMPLES / f"orders_{each}.csv"] for each in ("may", "june"))


def test_one_command_gives_the_moves_and_the_picture(tmp_path):
    outputs = ["--output", tmp_path / "plan.svg", "--output", tmp_path / "plan.json"]
    printed = run("solve", *MAY, *FLOOR, *TOURS, *BRIEFLY, "--max-moves", 50, *outputs).stdout
    answer = json.loads((tmp_path / "plan.json").read_text())
    assert 40 < len(answer["moves"]) <= 50
    assert all(each["facility"] in printed and each["to"] in printed for each in answer["moves"])
    assert all(
        f"{answer['walk'][each]:.2f}" in printed for each in ("per_order", "current_per_order")
    )
    panels = ElementTree.parse(tmp_path / "plan.svg").findall("*[@data-panel]")
    assert [each.get("data-panel") for each in panels] == ["Today", "Proposed"]


@pytest.mark.parametrize("kind", ["csv", "xlsx", "json"])
def test_a_layout_is_evaluated_on_other_orders(tmp_path, kind):
    path = tmp_path / f"layout.{kind}"
    solved = json.loads(
        run("solve", *MAY, *FLOOR, *TOURS, *BRIEFLY, "--json", "--output", path).stdout
    )
    later = json.loads(run("evaluate", *JUNE, *FLOOR, *TOURS, "--solution", path, "--json").stdout)
    places = [
        {e["facility"]: e["location"] for e in each["assignment"]} for each in (solved, later)
    ]
    assert places[0] == places[1]
    assert solved["walk"]["per_order"] < later["walk"]["per_order"]
    assert later["walk"]["per_order"] < 0.9 * later["walk"]["current_per_order"]


def test_a_product_that_nobody_orders_keeps_its_slot(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tables = {
        "orders.csv": [["order", "item"], [1, "Nut"]],
        "slots.csv": [["slot", "x", "y"], ["Dock", 0, 0], ["A", 1, 0], ["B", 4, 0]],
        "layout.csv": [["facility", "location"], ["Bolt", "A"], ["Dock", "Dock"], ["Nut", "B"]],
    }
    for name, rows in tables.items():
        with (tmp_path / name).open("w") as file:
            csv.writer(file).writerows(rows)
    files = ["--orders", "orders.csv", "--coordinates", "slots.csv", "--solution", "layout.csv"]
    answer = json.loads(run("evaluate", *files, *TOURS, "--json").stdout)
    assert answer["energy"] == 8
    assert any("in no order: 'Bolt'" in each["detail"] for each in answer["warnings"])
