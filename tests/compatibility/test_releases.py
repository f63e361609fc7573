"""Each `release_*` folder was written by that release, and is never edited."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from qapnet import solver
from qapnet.service import cli
from tests.compatibility.surface import surface

RELEASES = sorted(Path(__file__).parent.glob("release_*"))
CASES = [path.parent for release in RELEASES for path in sorted(release.glob("*/request.json"))]
every_case = pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)


def saved(case):
    return [json.loads((case / name).read_bytes()) for name in ("request.json", "result.json")]


def test_nothing_that_was_released_is_gone():
    released = {
        line for each in RELEASES for line in (each / "surface.txt").read_text().splitlines()
    }
    assert {"route POST /solve", "flag solve --flow", "python solve"} <= released
    assert sorted(released - surface()) == []


@every_case
@pytest.mark.parametrize("layout", ["result.json", "layout.csv", "layout.sln"])
def test_a_saved_layout_opens_to_the_same_energy(case, layout):
    arguments = ["evaluate", case / "request.json", "--solution", case / layout, "--json"]
    answer = json.loads(CliRunner().invoke(cli.main, list(map(str, arguments))).stdout)
    request, result = saved(case)
    assert answer["energy"] == result["energy"]
    assert answer["assignment"] == result.get("assignment", answer["assignment"])
    assert answer["warnings"] == request.get("warnings", [])


@every_case
def test_a_saved_request_is_answered_with_the_same_fields(client, case):
    request, result = saved(case)
    restart = {"initial_permutation": result["permutation"], "max_iterations": 1}
    answer = client.post("/solve", json=request | restart).json
    assert answer["initial_energy"] == result["energy"]
    assert {name: type(answer[name]) for name in result} == {
        name: type(value) for name, value in result.items()
    }


@every_case
def test_a_saved_request_is_solved_in_python(case):
    request, result = saved(case)
    request.pop("warnings", None)
    request |= {"initial_permutation": result["permutation"], "max_iterations": 1}
    assert solver.solve(**request).initial_energy == result["energy"]


@pytest.mark.parametrize(
    "problem", ["halls/request.json", "blocks/blocks.json", "workbook/plant.xlsx"]
)
@pytest.mark.parametrize("layout", ["result.json", "layout.csv", "layout.xlsx"])
def test_blocks_shared_locations_and_workbooks_open_to_the_same_energy(problem, layout):
    problem = Path(__file__).parent / "release_2" / problem
    arguments = ["evaluate", problem, "--solution", problem.with_name(layout), "--json"]
    answer = json.loads(CliRunner().invoke(cli.main, list(map(str, arguments))).stdout)
    result = json.loads(problem.with_name("result.json").read_bytes())
    assert answer["energy"] == pytest.approx(result["energy"], rel=1e-9)
    assert answer["violations"] == []
