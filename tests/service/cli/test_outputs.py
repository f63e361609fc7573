"""What the command writes is whole, stays text, and reads back."""

import csv
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from qapnet.service.export.tables import guarded, unguarded
from qapnet.service.readers.tables.table import key
from tests.service.cli.test_commands import TABLES, run

AWKWARD = [
    *("Saw_x0020_A", "_x000D_x000A_", "Bay;=1+1;", "=1+1", "'=1", '="007"', "a\t@b", "-", "-5"),
    *("007", "7", "1.200", "4.01235E+12", "Total", "#N/A", "# 1", "x", "D", "name", "sep=;"),
    *('a "b", c', "a\nb", "Säge", "倉庫", "a|b", "100%%", "<r>&</r>", "\x01", " padded ", "TRUE"),
]
NAMES = st.sampled_from(AWKWARD) | st.text("aB1 _;,='\"-é", min_size=1, max_size=6).filter(
    str.strip
)


def names(least, most):
    return st.lists(NAMES, min_size=least, max_size=most, unique_by=key)


@st.composite
def flows(draw, n):
    amounts = st.integers(0, 9) | st.sampled_from([0.1, 2.5])
    return [[draw(amounts) for _ in range(n)] for _ in range(n)]


@st.composite
def location_problems(draw):
    facilities = draw(names(1, 4))
    locations = draw(names(n := len(facilities), 6))
    points = [[k, draw(st.integers(0, 9))] for k in range(len(locations))]
    extras = {
        "facilities": facilities,
        "locations": locations,
        "location_capacities": [2] * len(locations),
        "current_permutation": list(range(n)),
    }
    chosen = {field: value for field, value in extras.items() if draw(st.integers(0, 3))}
    return {"F": draw(flows(n)), "coordinates": points, **chosen}


@st.composite
def block_problems(draw):
    shapes = [{"area": 6}, {"area": 5, "min_side": 1}, {"width": 3, "height": 1.1}]
    shapes += [{"area": 4, "clearance": 0.3}, {"width": 1, "height": 2, "rotate": False}]
    blocks = [{"name": name, **draw(st.sampled_from(shapes))} for name in draw(names(1, 4))]
    floor = {"width": 12, "height": 9} | draw(st.sampled_from([{}, {"x": -3.3, "y": 1000.1}]))
    return {"F": draw(flows(len(blocks))), "blocks": blocks, "floor": floor}


@given(location_problems() | block_problems())
@settings(max_examples=80, phases=[Phase.generate])  # shrinking takes minutes
def test_every_format_reads_back_at_the_same_cost(request):
    kinds = ["json", "csv", "xlsx", "dxf" if "blocks" in request else "sln"]
    with tempfile.TemporaryDirectory() as folder:
        (problem := Path(folder, "problem.json")).write_text(json.dumps(request))
        *layouts, picture = (Path(folder, f"layout.{kind}") for kind in [*kinds, "svg"])
        outputs = [word for path in [*layouts, picture] for word in ("-o", path)]
        briefly = ["--max-iterations", 3000, "--time-budget-s", 60, "--seed", 0]
        done = run("solve", problem, *briefly, "--json", *outputs)
        assert done.exit_code == 0, done.stderr
        solved = json.loads(done.stdout)
        assert ElementTree.parse(picture).getroot().tag.endswith("svg")
        for rectangle in solved.get("rectangles", ()):
            assert not any(0 < abs(rectangle[side]) < 1e-9 for side in "xy")
        for path in layouts:
            done = run("evaluate", problem, "--solution", path, "--json")
            assert done.exit_code == 0, done.stderr
            answer = json.loads(done.stdout)
            assert answer["energy"] == pytest.approx(solved["energy"], rel=1e-9), path.name
            assert answer["violations"] == []


@given(st.lists(NAMES, min_size=1, max_size=3).map("".join))
def test_no_delimiter_makes_a_formula_of_a_name(name):
    assert unguarded(guarded(name)) == name
    line = '"Saw","{}"'.format(guarded(name).replace('"', '""'))
    for delimiter in ",;\t":
        cells = [k for row in csv.reader(line.splitlines(), delimiter=delimiter) for k in row]
        assert not any(re.match(r"\s*[=+\-@]", each) for each in cells)


def test_a_workbook_needs_no_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    assert run("solve", *TABLES, "--dynamic", "steepest", "-o", tmp_path / "a.xlsx").exit_code == 0
    assert openpyxl.load_workbook(tmp_path / "a.xlsx")["Layout"]["A2"].value == "Dock"


@pytest.mark.parametrize("options", [[], ["--json"]])
def test_outputs_are_written_though_nobody_reads_what_is_printed(tmp_path, options):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "qapnet", "solve", *TABLES, "--dynamic", "steepest"]
    subprocess.run([*command, *options, "-o", tmp_path / "a.csv"], stdout=writer, stderr=writer)
    os.close(writer)
    assert "Raw store" in (tmp_path / "a.csv").read_text()


def test_one_output_that_fails_loses_no_other(tmp_path):
    (full := tmp_path / "full.csv").symlink_to("/dev/full")
    done = run("solve", *TABLES, "--dynamic", "steepest", "-o", full, "-o", tmp_path / "a.json")
    assert (done.exit_code, "Energy" in done.stdout) == (1, True)
    assert "full.csv was not written: No space left" in done.stderr
    assert json.loads((tmp_path / "a.json").read_text())["stop_reason"] == "converged"


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_no_link_lets_an_output_overwrite_an_input(tmp_path, link):
    (flow := tmp_path / "flow.csv").write_text("0,1\n0,0\n")
    link(flow, tmp_path / "out.csv")
    done = run("solve", "--flow", flow, "--grid", "2x1", "-o", tmp_path / "out.csv")
    assert ("is an input" in done.stderr, flow.read_text()) == (True, "0,1\n0,0\n")


@pytest.mark.parametrize("kind", ["json", "csv", "xlsx"])
def test_a_saved_layout_is_matched_by_name_after_the_tables_change(tmp_path, monkeypatch, kind):
    monkeypatch.chdir(tmp_path)

    def command(verb, flows, bays, *options):
        Path("flow.csv").write_text("from,to,amount\n" + "\n".join(flows))
        Path("bays.csv").write_text("name,x,y\n" + "\n".join(bays))
        return run(verb, "--flow", "flow.csv", "--coordinates", "bays.csv", "--json", *options)

    flows, bays = ["Saw,Mill,9", "Mill,Pack,2"], ["A,0,0", "B,1,0", "C,5,0"]
    energy = json.loads(command("solve", flows, bays, "-o", f"saved.{kind}").stdout)["energy"]
    saved = "--solution", f"saved.{kind}"
    for changed in ((flows, ["Yard,-9,9", *bays]), (flows[::-1], [k.lower() for k in bays[::-1]])):
        assert json.loads(command("evaluate", *changed, *saved).stdout)["energy"] == energy
    assert "'C' is not among" in command("evaluate", flows, [*bays[:2], "D,5,0"], *saved).stderr
    assert "Box" in command("evaluate", [*flows, "Mill,Box,2"], [*bays, "D,9,0"], *saved).stderr
